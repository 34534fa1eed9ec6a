"""Damaged and absurd listings and terms. Each function makes one from a `random.Random`."""

import csv
import datetime
import functools
import io
import re
import struct
import zipfile

from support import ROOT, workbooks

LONG = 45_000  # repeats, at which a pattern that backtracks takes many seconds
CELLS = [
    *["", " ", "-", "NA", "TBD", "#REF!", "Total", "Subtotal 2020", "amount", "year", "EUR", "yes"],
    *["0", "-0", "1e308", "1.7e308", "-1e308", "1e999", "1e-320", "1e99999999999", "nan", "inf"],
    *["1,250", "1.250", "(5)", "5-", "€5", "$5", "5²", "5*", "²", "①", "\u0663", "\uff15", "½"],
    *["0000", "9999", "99999", "1799", "0000-00-00", "9999-12-31", "31/02/2015", "01/02/03"],
    *["2019/20", "201513", "14-16 May 2020", "²²²² 14 May", "\u0662\u0660\u0662\u0660", "12:30"],
    *['"', "'", '="', "\n", "a\nb", "\t", ";", ",", "\x7f", "\u2028", "\ufeff", "\u0130", "# x"],
    *[0, -1, 1e308, 1.7e308, -1e308, 5e-324, 2**63, 40588, 2020, 2020.5, True],
    *[datetime.date(1900, 1, 1), datetime.date(9999, 12, 31)],
]
REPEATED = [*"9.,' -(a#*\"", "9,", "9 ", ",999", "1.", "to date ", "total ", "a ", "²", ":1", "[1]"]
HEADINGS = [
    *["amount", "paid", "reserve", "indexed", "buildings", "max", "count", "currency", "limit"],
    *["date", "year", "claim no", "event", "as at", "dev", "transaction date", "type", ""],
]
COUNTS = [-1, 0, 1, 255, 16_385, 65_535, 1_048_577, 2**31 - 1, 2**32 - 1, 2**63 - 1, 10**30]
OPTIONS = {
    "epoch": [1970, "1960", "0001-01-01", "9999-12-31", "x"],
    "amount": [1, 2, "amount", [2, 3], "²", "9" * 5000],
    "date": [1, 2, "year"],
    "decimal": [".", ","],
    "date_order": ["yw", "yd", "dmy", "mdy", "ymd"],
    "repeats": ["latest", "sum", "keep"],
    "skip_unreadable": [True],
    "censored": ["3", 1e6],
    "reporting_thresholds": ["3", 1.0],
    "years": [1, 10],
}

COVERS = {
    "layer": "5m xs 5m",
    "largest": "3: 2m xs 1m",
    "ecomor": "2",
    "ranked": "100%,50%",
    "stop_loss": "20m xs 50m",
    "quota_share": "30%",
}
TERMS = ["2@100%", "1 free", "no reinstatements", "aad 1m", "aal 30,000,000", "60%", "net"]
SCRAPS = [
    *",;@%.:-+=x0 \n\x00€\u0663\u0131\u0130\u017f²_/&",
    *["e999", "e308", "e-999", "1e999", "nan", "inf", "aad", "share", "of", "9" * 400],
    *[",000", "1,", "1 ", "1%", " and", "annual ", " xs ", "1 free ", "100@1% ", "ri ", "[", "a."],
]
KEYS = ["reinstatements", "aggregate_deductible", "aggregate_limit", "share", "on"]
VALUES = [
    *["3", "-1", "0.5", "nan", "1e400", "1e308", "true", "[]", "[1, [2]]", "{a = 1}", '""'],
    *["2024-01-01", "[1e308]", "9" * 5000, "0x" + "f" * 5000, "[" * 300 + "]" * 300],
]


@functools.cache
def _files(*suffixes):
    paths = [*sorted((ROOT / "tests/cases").iterdir()), ROOT / "examples/synthetic_claims.csv"]
    return [path.read_bytes() for path in paths if path.suffix in suffixes]


def _real_table(chance):
    if chance.random() < 0.3:
        text = chance.choice(_files(".csv")).decode()
        return [row or [""] for row in csv.reader(text.splitlines()[:30])]
    header = ["year", "amount", *chance.sample(HEADINGS, chance.randrange(4))]
    rows = [header]
    for _ in range(chance.randrange(1, 20)):
        year, claim = chance.randrange(2010, 2015), round(1000 * chance.paretovariate(1.5), 2)
        day = datetime.date(year + chance.randrange(3), 12, 31)
        known = {"year": year, "currency": "EUR", "event": "Gale", "type": "fire"}
        known |= dict.fromkeys(["date", "as at", "transaction date"], day)
        known |= dict.fromkeys(["claim no", "count", "dev"], chance.randrange(1, 4))
        rows.append([known.get(heading, claim) for heading in header])
    return rows


def _table(chance):
    rows = _real_table(chance)
    for _ in range(chance.choice([0, 1, 1, 2, 5])):
        row = chance.choice([rows[0], *rows])
        at, cell, change = chance.randrange(len(row)), chance.choice(CELLS), chance.randrange(40)
        if change < 14:
            row[at] = cell
        elif change < 20:
            for each in rows[1:]:
                each[at : at + 1] = [cell]
        elif change < 22:
            row[at] = _scrambled(str(row[at]), chance, REPEATED)
        elif change < 28:
            unit = chance.choice(REPEATED)  # most patterns see only the cells that are short
            run = unit * chance.choice([50 // len(unit), 180 // len(unit), LONG])
            row[at] = chance.choice(["", str(row[at])]) + run + "x"
            row += [""] * chance.randrange(2)
        elif change < 31:
            row.insert(at, cell)
        elif change < 33:
            del row[max(at, 1) :]
        elif change < 36:
            rows.insert(chance.randrange(len(rows)), list(row))
        elif change < 39:
            rows = rows[chance.randrange(len(rows)) :][: chance.choice([1, 2, 30])]
        else:
            rows = [[*each, *each[-1:] * chance.choice([200, 500, 17_000])] for each in rows[:3]]
    return rows


def _scrambled(text, chance, scraps=SCRAPS):
    for _ in range(chance.choice([0, 1, 1, 3])):
        at = chance.randrange(len(text) + 1)
        scrap = chance.choice(["", *scraps])
        if len(scrap) < 10 and chance.random() < 0.05:
            scrap *= chance.choice([30, 300, 2900 // max(len(scrap), 1), LONG])
        text = text[:at] + scrap + text[at + chance.randrange(3) :]
    return text


def _damaged(data, chance):
    data = bytearray(data)
    for _ in range(chance.choice([1, 1, 2, 8])):
        at, change = chance.randrange(len(data) + 1), chance.randrange(10)
        if change < 4:
            data[at : at + 1] = chance.randbytes(1)
        elif change < 7:
            data[at : at + 4] = struct.pack("<I", chance.choice(COUNTS) % 2**32)
        elif change < 9:
            data[at : at + chance.randrange(20)] = data[chance.randrange(at + 1) : at][:50]
        else:
            del data[at:]
    return bytes(data)


def _parts(data):
    """Without the time of writing, so that a seed always gives the same bytes."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [name for name in archive.namelist() if not re.search("docProps|theme", name)]
        return {name: archive.read(name) for name in names}


def _zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, part in parts.items():
            archive.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def _restructured(xml, chance):
    """With one number, address or tag changed."""
    count = b"%d" % chance.choice(COUNTS)
    pattern, changes = chance.choice(
        [
            (rb'\d+(?=["<])', [count, b"1e999", b"NaN", b"-1e15", b""]),
            (rb'(?<=ount=")\d+|(?<=ed=")\d+', [count]),
            (rb'(?<=[":])[A-Z]+\d+(?=[":])', [b"XFD1048576", b"ZZZZZZZZ1", b"A" + count, b"A0"]),
            (rb'(?<=[":])[A-Z]+(?=\d+")', [b"XFD", b"ZZZZZ", b"", b"$A$", b"a"]),
            (rb"<[^<>]+>", [b"", rb"\g<0>" * 2, rb"\g<0>" * 3000]),
            (rb' [\w:-]+="[^"]*"', [b"", rb"\g<0>" * 2, b" " * LONG + rb"\g<0>"]),
            (rb'(?<=")[^"<>=]*(?=")', [b"", b"a" * LONG, b"e", b"s", b"d", b"/>"]),
            (rb"<table:table-row", [rb'\g<0> table:number-rows-repeated="%b"' % count]),
            (rb"<table:table-cell", [rb'\g<0> table:number-columns-repeated="%b"' % count]),
        ]
    )
    if not (found := list(re.finditer(pattern, xml))):
        return xml
    match = chance.choice(found)
    return xml[: match.start()] + match.expand(chance.choice(changes)) + xml[match.end() :]


def text(chance):
    if chance.random() < 0.15:
        return _damaged(chance.choice(_files(".csv", ".dat")), chance)
    rows, file = _table(chance), io.StringIO()
    separator = chance.choice([",", ",", ";", "\t", "|", " ", "   "])
    if len(separator) == 1 and chance.random() < 0.6:
        csv.writer(file, delimiter=separator).writerows(rows)
    else:
        file.writelines(separator.join(map(str, row)) + "\n" for row in rows)
    start = chance.choice([""] * 20 + [f"sep={mark}\n" for mark in ';"9 '] + ["---\n", "Title\n"])
    encoding = chance.choice(["utf-8"] * 6 + ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
    data = (start + file.getvalue()).encode(encoding, "replace")
    return _damaged(data, chance) if chance.random() < 0.15 else data


def _sheet(chance, name):
    def fitted(cell):
        if not isinstance(cell, str):
            return cell
        return cell if cell == "#REF!" else cell[:30_000].lstrip("#") or None

    rows = [list(map(fitted, row[:250])) for row in _table(chance)]
    top, left = chance.randrange(len(rows)), chance.randrange(3)
    merged = [(top, left, top + chance.randrange(3), left + chance.randrange(3))]
    hidden = [[chance.randrange(3)] * chance.randrange(2) for _ in range(2)]
    return workbooks.Sheet(rows, name, merged * chance.randrange(2), *hidden, chance.random() < 0.1)


def workbook(kind, chance):
    if chance.random() < 0.3:
        data = chance.choice(_files(f".{kind}"))
    else:
        sheets = [_sheet(chance, name) for name in ["Claims", "Old"][: chance.choice([1, 1, 1, 2])]]
        sheets[0].is_hidden = False
        data = workbooks.written(kind, *sheets, is_1904=chance.random() < 0.2)
    if kind == "xls":
        return _damaged(data, chance) if chance.random() < 0.5 else data
    if kind == "xlsx" and chance.random() < 0.5:
        data = workbooks.with_shared_text(data)
    parts = _parts(data)
    for _ in range(chance.choice([0, 1, 1, 2, 4])):
        name = chance.choice([*parts, *[x for x in parts if re.search("sheet1|content", x)] * 5])
        parts[name] = chance.choice([_restructured] * 6 + [_damaged])(parts[name], chance)
    return _damaged(_zipped(parts), chance) if chance.random() < 0.1 else _zipped(parts)


def parquet(chance):
    import pyarrow as pa
    from pyarrow import parquet

    header, *rows = _table(chance)
    header, columns = list(map(str, header[:250])), []
    for index in range(len(header)):
        cells = [row[index] if index < len(row) else None for row in rows]
        try:
            columns.append(pa.array(cells))
        except (pa.ArrowException, OverflowError, TypeError):
            columns.append(pa.array(map(str, cells)))
    if chance.random() < 0.4:
        kinds = [pa.date32(), pa.timestamp("ms"), pa.timestamp("us", "Europe/Zurich"), pa.int64()]
        kind = chance.choice([*kinds, pa.timestamp("ns", "Nowhere"), pa.duration("s"), pa.binary()])
        most = 2**31 - 1 if kind == pa.date32() else 2**63 - 1
        values = [chance.choice([0, 18_000, most, -most, None]) for _ in rows]
        values = [b"\xff"] * len(rows) if kind == pa.binary() else values
        columns[chance.randrange(len(columns))] = pa.array(values, kind)
    file = io.BytesIO()
    compression = chance.choice(["none", "snappy"])
    parquet.write_table(pa.Table.from_arrays(columns, header), file, compression=compression)
    return _damaged(file.getvalue(), chance) if chance.random() < 0.5 else file.getvalue()


def options(chance):
    names = chance.sample(list(OPTIONS), chance.choice([0, 0, 0, 1, 1, 3]))
    sheet = {"sheet": chance.choice([1, "Claims", "9" * 5000])} if chance.random() < 0.05 else {}
    settled = {"amount": 2, "date": 1, "skip_unreadable": True} if chance.random() < 0.4 else {}
    return sheet | settled | {name: chance.choice(OPTIONS[name]) for name in names}


def cover(chance):
    kind = chance.choice(list(COVERS))
    parts = [COVERS[kind], *chance.sample(TERMS, chance.randrange(4))]
    return kind, _scrambled(chance.choice([", ", ",", " "]).join(parts), chance)


def listing_term(chance):
    kind, typed = chance.choice(
        [
            *[("amount", x) for x in ("2,500,000", "EUR 2.5m", "2.500.000,00", "1.250", "1e6")],
            *[("exposure", x) for x in ("100,104,110", "2022=1,000;2023=1,040", "1.000,1.050")],
            *[("inflation", x) for x in ("3%", "0.03", "2022=100,2023=104.5")],
            ("period", "2010-2024"),
        ]
    )
    return kind, _scrambled(typed, chance)


def programme(chance):
    lines = []
    for kind in chance.choices(list(COVERS), k=chance.choice([1, 1, 2])):
        lines += ["[[cover]]", f"{kind} = " + chance.choice([f'"{COVERS[kind]}"'] * 60 + VALUES)]
        for key in chance.sample(KEYS, chance.choice([0, 0, 1, 2])):
            lines.append(f"{key} = " + chance.choice([*VALUES, f'"{chance.choice(TERMS)}"']))
    data = _scrambled("\n".join(lines), chance).encode()
    if chance.random() < 0.01:
        return (data + b"\n") * chance.choice([90, 3000])
    return _damaged(data, chance) if chance.random() < 0.1 else data
