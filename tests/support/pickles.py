"""What a pickle holds."""

import pickle
import pickletools
import re


def private_modules(value):
    texts = [argument for _, argument, _ in pickletools.genops(pickle.dumps(value))]
    return {x for x in texts if isinstance(x, str) and re.match(r"largeclaims\S*\._", x)}
