"""The gross Poisson(100)-Pareto(2.25) distribution at step 1/32 on 2^16 points, in three peers.

Each returns the 99.5% quantile. They come with the `bench` extra.
"""

import logging
import warnings

STEP, POINTS, LEVEL = 1 / 32, 2**16, 0.995


def prospicio():
    from prospicio.aggregate import fft
    from prospicio.distributions import Grid, Pareto, Poisson

    claim, _ = Grid.local_moment(Pareto(1.0, 2.25), STEP, POINTS)
    return fft(Poisson(100.0), claim, POINTS)[0].quantile(LEVEL)


def gemact():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import twiggy
        from gemact import Frequency, LossModel, Severity

        twiggy.emitters.clear()
        return LossModel(
            frequency=Frequency("poisson", {"mu": 100}),
            severity=Severity("genpareto", {"c": 1 / 2.25, "scale": 1 / 2.25, "loc": 1.0}),
            aggr_loss_dist_method="fft",
            n_aggr_dist_nodes=POINTS,
            n_sev_discr_nodes=POINTS,
            sev_discr_step=STEP,
            sev_discr_method="massdispersal",
        ).ppf(LEVEL)


def aggregate():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from aggregate import Aggregate

        logging.getLogger("aggregate").setLevel(logging.ERROR)
        model = Aggregate(
            "gross", exp_en=100, sev_name="pareto", sev_a=2.25, sev_scale=1, freq_name="poisson"
        )
        model.update(log2=16, bs=STEP)
        return model.q(LEVEL)


def prospicio_events(years):
    """The yearly totals. It has no way to leave out the largest claims."""
    from prospicio.aggregate import simulate_events
    from prospicio.distributions import Pareto, Poisson

    return simulate_events(Poisson(100.0), Pareto(1.0, 2.25), years, 1).totals()
