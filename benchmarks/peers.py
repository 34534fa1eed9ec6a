"""Three peers, which come with the `bench` extra.

The functions named after them find the gross Poisson(100)-Pareto(2.25) distribution at step 1/32 on
2^16 points, and return its 99.5% quantile. The others say what they do.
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


def gemact_treaty():
    """The initial premium of 10 xs 10 with one paid reinstatement, by its default FFT."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import twiggy
        from gemact import Frequency, Layer, LossModel, PolicyStructure, Severity

        twiggy.emitters.clear()
        layer = Layer(cover=10, deductible=10, n_reinst=1, reinst_percentage=1)
        return LossModel(
            frequency=Frequency("poisson", {"mu": 10}),
            severity=Severity("genpareto", {"c": 1 / 3, "scale": 10 / 3}),
            policystructure=PolicyStructure(layers=layer),
            aggr_loss_dist_method="fft",
            n_sev_discr_nodes=2**10,
        ).pure_premium_dist[0]


def prospicio_treaty(steps):
    """The same, with so many steps to the limit. Its FFT needs eight limits to wrap little."""
    from prospicio.distributions import GeneralizedPareto, Grid, Poisson
    from prospicio.reinsurance import Layer, Tower

    claim, _ = Grid.local_moment(GeneralizedPareto(1 / 3, 10 / 3), 10 / steps, 2 * steps + 1)
    layers = [Layer(str(k), 10.0, 10.0, reinstatements=k) for k in (0, 1)]
    first, both = Tower(layers).on_grid(Poisson(10.0), claim, 8 * steps).ceded
    return both.mean() / (1 + first.mean() / 10)
