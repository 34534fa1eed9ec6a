"""Jung's yearly maxima and Taylor's mean excess."""
