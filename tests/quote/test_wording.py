"""Treaties and programmes in the market's words, from a flag and from a TOML file."""

import warnings
from argparse import ArgumentTypeError

import pytest
from support import ROOT

import largeclaims as lc
from largeclaims._quote.names import cover_name
from largeclaims._quote.wording import amounts, contracts, programme_file

LAYER = lc.ExcessOfLoss(attachment=5e6, limit=5e6)
TOP3 = lc.Largest(3)
FULL = lc.Treaty(LAYER, share=0.6, aggregate_deductible=1e6, reinstatements=[1, 1])


def cover(kind, text):
    return contracts.placed([contracts.written(kind, text)], False)[0]


def stop_loss(on, **terms):
    return lc.Treaty(on, aggregate_deductible=5e7, aggregate_limit=2e7, **terms)


@pytest.fixture
def from_toml(tmp_path):
    def call(content):
        path = tmp_path / "tower.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return contracts.placed(programme_file.read(path), True)

    return call


@pytest.mark.parametrize(
    "text",
    [
        "5m xs 5m, 2@100%, aad 1m, 60%",
        "5M XS 5M; 2 @ 100 %; AAD 1M; Share 60%",
        "5m xs 5m 2@100% aad 1m 60%",
        "5,000,000 xs 5,000,000,2@100%,aad 1,000,000,60%",
        "5 000 000 xs 5 000 000 aad 1 000 000 60% 2x100%",
        "5.000.000,00 xs 5.000.000,00, 1@100%, 1@100%, aad=1.000.000, share=0.6",
        "60% of €5m xs €5m with two reinstatements at 100% and €1m AAD",
        "5m xs 5m, 60% share, annual aggregate deductible of 1m, 1@100% + 1@100%",
        "5m xs 5m, reinstatements: 2@100% pro rata to amount, agg ded: 1m, 60% placed,",
        "5m xs 5m, 2 reinst. @ 100%, aggregate_deductible 1e6, 60%, gross",
    ],
)
def test_one_treaty_in_many_spellings(text):
    with warnings.catch_warnings(action="error"):
        assert cover("layer", text) == FULL


@pytest.mark.parametrize(
    ("text", "rates"),
    [
        ("1@100% 1@50%", [1, 0.5]),
        ("1 free, 2 at 12.5%", [0, 0.125, 0.125]),
        ("2 free reinstatements", [0, 0]),
        ("1@0", [0]),
        ("2 reinstatements at 100% and 50%", [1, 0.5]),
        ("3@100%/50% then 25%", [1, 0.5, 0.25]),
        ("1@100% and 1@50%", [1, 0.5]),
        ("No Reinstatements", []),
        ("0 reinstatements", []),
    ],
)
def test_reinstatements(text, rates):
    assert cover("layer", f"5m xs 5m, {text}") == lc.Treaty(LAYER, reinstatements=rates)


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        ("layer", "5m xs 5m", LAYER),
        ("layer", "5m xs 5m, unlimited free reinstatements", LAYER),
        (
            "layer",
            "unlimited xs 5m, aal 9m",
            lc.Treaty(lc.ExcessOfLoss(attachment=5e6), aggregate_limit=9e6),
        ),
        (
            "layer",
            "5m xs 5m, 1 free, aal 10m",
            lc.Treaty(LAYER, aggregate_limit=1e7, reinstatements=[0]),
        ),
        ("largest", "3, aal 30m", lc.Treaty(TOP3, aggregate_limit=3e7)),
        (
            "layer",
            "5m xs 5m, 1m aad 20m aal",
            lc.Treaty(LAYER, aggregate_deductible=1e6, aggregate_limit=2e7),
        ),
        (
            "layer",
            "5m xs 5m, 2@100% and 50% placed",
            lc.Treaty(LAYER, share=0.5, reinstatements=[1, 1]),
        ),
        ("largest", "3,60%", lc.Treaty(TOP3, share=0.6)),
        ("largest", "3 aal 30,000,000", lc.Treaty(TOP3, aggregate_limit=3e7)),
        (
            "largest",
            "3: 5m xs 1m, 1@50%",
            lc.Treaty(lc.Largest(3, attachment=1e6, limit=5e6), reinstatements=[0.5]),
        ),
        ("ecomor", "2, aad 1m, aal unlimited", lc.Treaty(lc.Ecomor(2), aggregate_deductible=1e6)),
        ("ranked", "100%, 50%, 25%", lc.Ranked([1, 0.5, 0.25])),
        (
            "ranked",
            "1,0.5,aal 9m,60%",
            lc.Treaty(lc.Ranked([1, 0.5]), share=0.6, aggregate_limit=9e6),
        ),
        ("ranked", "100%,50% aal 9m", lc.Treaty(lc.Ranked([1, 0.5]), aggregate_limit=9e6)),
        ("ranked", "100%,50%, share 60%", lc.Treaty(lc.Ranked([1, 0.5]), share=0.6)),
        ("ranked", "100%,50%,60% share", lc.Treaty(lc.Ranked([1, 0.5]), share=0.6)),
        ("stop_loss", "20m xs 50m, 90%", stop_loss(lc.Total(), share=0.9)),
        ("stop_loss", "20m xs 50m on the retention", stop_loss(lc.Total())),
        ("quota_share", "30%, aal 40m", lc.Treaty(lc.Total(), share=0.3, aggregate_limit=4e7)),
    ],
)
def test_terms_on_each_kind_of_cover(kind, text, expected):
    assert cover(kind, text) == expected


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("largest", "3, 2@100%", "'2@100%' needs a layer .* finite limit.*'5m xs 5m, 2@100%'"),
        ("layer", "inf xs 5m, no reinstatements", "finite limit"),
        ("stop_loss", "20m xs 50m, 1 free", "finite limit"),
        ("layer", "5m xs 5m, 1@-50%", "rate '-50%' is not 0 or more.*1@100%"),
        ("layer", "5m xs 5m, -1@50%", "whole number"),
        ("layer", "5m xs 5m, 1.5@50%", "whole number"),
        ("layer", "5m xs 5m, 2@100", "needs a %.*2@100%"),
        ("layer", "5m xs 5m, 2 reinstatements", "needs a rate, as in 2@100% or 2 free"),
        ("layer", "5m xs 5m, unlimited@100%", "not offered"),
        ("layer", "5m xs 5m, 1@100% pro rata to time", "claim times are not modelled"),
        ("layer", "5m xs 5m, 160%", "share '160%' is not from 0 to 100%.*60%"),
        ("layer", "5m xs 5m, -5%", "share '-5%' is not"),
        ("layer", "5m xs 5m, share 60", "share '60' is not"),
        ("quota_share", "30", "share '30' is not"),
        ("layer", "5m xs 5m, 1@100% and 60%", "has 2 rates.*share 60%"),
        ("layer", "5m xs 5m, 2@100% + 60%", "a rate or in a share.*share 60%"),
        ("quota_share", "30% retained", "share that is ceded, as in 70%"),
        ("quota_share", "30%, retained", "share that is ceded, as in 70%"),
        ("stop_loss", "20m xs 50m, retention 10%", "share that is ceded, as in 90%"),
        ("quota_share", "half", "such as 30%"),
        ("layer", "5m xs 5m, 2@100%, aal 10m", "'aal 10m' contradicts '2@100%'.*aal 15,000,000"),
        ("layer", "5m xs 5m, add 1m", "'add 1m' is not a term.*aad 1m"),
        ("layer", "5m xs 5m, 0.6", "'0.6' is not a term"),
        ("layer", "5m xs 5m, 12,5%", "'12' is not a term"),
        ("layer", "5m xs 5m, aad", "needs an amount, as in aad 1m"),
        ("layer", "5m xs 5m, aad -1m", "negative"),
        ("layer", "5m xs 5m, aad 1,5m", "no comma"),
        ("layer", "5m xs 5m, aad 1m, AAD 2m", "'AAD 2m' repeats or contradicts 'aad 1m'"),
        ("layer", "5m xs 5m, 60%, 50%", "repeats"),
        ("layer", "5m xs 5m, no reinstatements, 1 free", "contradicts"),
        ("layer", "5m xs 5m, net", "is for a stop loss"),
        ("layer", "2@100%", "not a layer"),
        ("stop_loss", "20m xs 50m, aad 1m", "not for a stop loss"),
        ("stop_loss", "30% xs 80%", "no premium income"),
    ],
)
def test_bad_terms_are_named(kind, text, message):
    with pytest.raises(ArgumentTypeError, match=message):
        contracts.written(kind, text)


def test_a_term_that_may_have_lost_its_unit():
    with pytest.warns(amounts.Doubt, match="'1' is taken as 1. If 1,000,000 was meant"):
        assert cover("layer", "5m xs 5m, aad 1").aggregate_deductible == 1


def test_what_a_stop_loss_and_a_quota_share_are_on():
    def placed(is_programme, *given):
        return contracts.placed([contracts.written(*each) for each in given], is_programme)

    bare, layer, net = ("stop_loss", "20m xs 50m"), ("layer", "5m xs 5m"), lc.Retained(LAYER)
    assert placed(False, bare, layer) == [stop_loss(lc.Total()), LAYER]
    assert placed(True, bare, layer) == [stop_loss(net), LAYER]
    assert placed(False, layer, ("stop_loss", "20m xs 50m, net"))[1] == stop_loss(net)
    assert placed(True, layer, ("stop_loss", "20m xs 50m, gross"))[1] == stop_loss(lc.Total())
    last, quota, _ = placed(True, bare, ("quota_share", "30%"), layer)
    assert quota == lc.Treaty(net, share=0.3)
    assert last == stop_loss(lc.Retained(LAYER + quota))


@pytest.mark.parametrize(
    ("named", "name"),
    [
        (FULL, "5,000,000 xs 5,000,000, 2@100%, aad 1,000,000, 60%"),
        (
            lc.Treaty(LAYER, reinstatements=[0, 1, 0.5]),
            "5,000,000 xs 5,000,000, 1 free 1@100% 1@50%",
        ),
        (lc.Treaty(LAYER, reinstatements=[]), "5,000,000 xs 5,000,000, no reinstatements"),
        (lc.Treaty(TOP3, aggregate_limit=30), "Largest(3), aal 30"),
        (stop_loss(lc.Retained(TOP3)), "net stop loss 20,000,000 xs 50,000,000"),
        (lc.Treaty(lc.Total(), share=0.3), "gross quota share 30%"),
        (0.5 * (TOP3 + lc.Ecomor(1)), "(Largest(3) + Ecomor(1)), 50%"),
    ],
)
def test_names(named, name):
    assert cover_name(named) == name
    if name.startswith("5,"):
        assert cover("layer", name) == named


def test_the_example_programme():
    low, high, last = contracts.placed(programme_file.read(ROOT / "examples/programme.toml"), True)
    assert low == cover("layer", "2.5m xs 2.5m, 1 free 2@100%, aad 1m")
    assert high == cover("layer", "10m xs 5m, 1@100%, 60%")
    assert last == lc.Treaty(
        lc.Retained(low + high), aggregate_deductible=55e6, aggregate_limit=15e6
    )


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (
            'layer = "5m xs 5m"|reinstatements = [1, "100%"]|aggregate_deductible = 1e6|share=0.6',
            FULL,
        ),
        ('share = "60%"|layer = "5m xs 5m, aad 1m"|reinstatements = "2@100%"', FULL),
        ('layer = "5m xs 5m"|reinstatements = []', lc.Treaty(LAYER, reinstatements=[])),
        ('layer = "5m xs 5m"|reinstatements = "none"', lc.Treaty(LAYER, reinstatements=[])),
        ('layer = "5m xs 5m"|reinstatements = "unlimited"', LAYER),
        ("largest = 3|aggregate_limit = 12.125", lc.Treaty(TOP3, aggregate_limit=12.125)),
        ("largest = 3|aggregate_limit = inf", lc.Treaty(TOP3)),
        ("ranked = [1, 0.5]", lc.Ranked([1, 0.5])),
        ('quota_share = 0.3|on = "gross"', lc.Treaty(lc.Total(), share=0.3)),
    ],
)
def test_a_cover_in_toml(from_toml, lines, expected):
    assert from_toml("\ufeff[[cover]]\n" + lines.replace("|", "\n")) == [expected]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", r"has no list of covers: start each cover with \[\[cover\]\]"),
        ("[cover]|largest = 3", "no list of covers"),
        ("[[layers]]|limit = 3", "unknown key 'layers' outside a cover"),
        ("[[cover]]|largest = 3|[[cover]]|layr = 1", "cover 2: unknown key 'layr': write layer = "),
        ("[[cover]]|largest = 3|aal = 9", "unknown key 'aal': write aggregate_limit = "),
        ("[[cover]]|share = 0.5", "needs one of the keys layer.* has none"),
        ("[[cover]]|largest = 3|ecomor = 2", "has largest and ecomor"),
        (
            "[[cover]]|largest = 3|share = 1|share = 1|",
            "'share = 1'. Give each key once",
        ),
        ("[[cover]]|layer = 5m xs 5m", "not valid TOML.*line 2.*put text in quotes"),
        ("[[cover]]|largest = true", "largest cannot be True: write largest = 3"),
        ("[[cover]]|largest = 3|share = 60", "share '60' is not from 0 to 100%"),
        ('[[cover]]|largest = "3, 60%"|share = 0.5', "repeats"),
        ('[[cover]]|layer = "5m xs 5m"|reinstatements = 2', 'cannot be 2: write .*"2@100%"'),
        ('[[cover]]|layer = "5m xs 5m"|reinstatements = "100%"', "cannot be '100%'"),
        ('[[cover]]|layer = "5m xs 5m"|reinstatements = [-1]', "rate '-1' is not 0 or more"),
        (
            '[[cover]]|layer = "5m xs 5m"|reinstatements = [100]',
            "would be 10,000%: write it with a %",
        ),
        ('[[cover]]|layer = "5m xs 5m"|reinstatements = []|aggregate_limit = "9m"', "contradicts"),
        ("[[cover]]|largest = 3|aggregate_limit = -1.5", "negative"),
        (b"\xff\xfe[", "not TOML text"),
    ],
)
def test_a_bad_file_is_named(from_toml, content, message):
    with pytest.raises(ValueError, match=rf"tower\.toml.*(?:{message})"):
        from_toml(content if isinstance(content, bytes) else content.replace("|", "\n"))


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("layer", "5m xs 5m, share" + " " * 30_000 + "x"),
        ("layer", "5m xs 5m" + ", 100@1%" * 10_000),
        ("ranked", "100%, aal" + " " * 30_000 + "1m"),
    ],
    ids=["spaces", "reinstatements", "after shares"],
)
def test_endless_terms_are_refused(kind, text):
    with pytest.raises(ArgumentTypeError, match="longer than the limit of 3,000 characters"):
        contracts.written(kind, text)


def test_a_list_of_shares_may_be_long():
    assert cover("ranked", "0.5," * 5000 + " " * 100_000 + "1") == lc.Ranked([0.5] * 5000 + [1])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[[cover]]\n" + "a." * 40_000 + "b = 1", "line 2 is longer than the limit of 3,000"),
        ("[[cover]]\nlargest = 0x" + "f" * 5000, "line 2 is longer than the limit of 3,000"),
        ("[[cover]]\nlargest = 3\n" * 201, "more than the limit of 200 covers"),
        ("#\n" * 50_001, "too long to be a programme"),
    ],
    ids=["dotted key", "huge number", "covers", "bytes"],
)
def test_the_limits_of_a_file(from_toml, content, message):
    with pytest.raises(ValueError, match=rf"tower\.toml.*{message}"):
        from_toml(content)
