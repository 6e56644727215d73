"""Files past each limit of docs/files.md, and just inside the largest, under a cap of 2 GiB."""

import json
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from figures import Figure, require
from program import Udm, watched

MIB = 1 << 20
CAP = 2048 * MIB
PATIENCE_S = 15
RUSSIAN_HEADER = "Сила;Момент;Подача;Ход\n".encode("cp1251")
XML_SPACES = "http://schemas.openxmlformats.org"


def repeated(piece: bytes, count: int) -> Iterator[bytes]:
    at_once = max(1, MIB // len(piece))
    for done in range(0, count, at_once):
        yield piece * min(at_once, count - done)


def text(header: bytes, row: bytes, rows: int) -> Callable[[Path], None]:
    def write(path: Path) -> None:
        with path.open("wb") as file:
            file.writelines(chain([header], repeated(row, rows)))

    return write


def archive(path: Path, parts: dict[str, Iterable[bytes]]) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for name, pieces in parts.items():
            with book.open(name, "w") as part:
                part.writelines(pieces)


def xlsx(row: bytes, rows: int) -> Callable[[Path], None]:
    def relation(kind: str, target: str) -> list[bytes]:
        attributes = f'Id="r1" Type="{XML_SPACES}/officeDocument/2006/relationships/{kind}" Target="{target}"'
        return [f"<Relationships><Relationship {attributes}/></Relationships>".encode()]

    sheets = '<sheets><sheet name="Data" sheetId="1" r:id="r1"/></sheets>'
    book = f'<workbook xmlns:r="{XML_SPACES}/officeDocument/2006/relationships">{sheets}</workbook>'
    return lambda path: archive(
        path,
        {
            "_rels/.rels": relation("officeDocument", "xl/workbook.xml"),
            "xl/workbook.xml": [book.encode()],
            "xl/_rels/workbook.xml.rels": relation("worksheet", "data.xml"),
            "xl/data.xml": chain([b"<worksheet><sheetData>"], repeated(row, rows), [b"</sheetData></worksheet>"]),
        },
    )


def ods(rows: int, columns: int) -> Callable[[Path], None]:
    cell = f'<table:table-cell table:number-columns-repeated="{columns}" office:value-type="float" office:value="1.5"/>'
    row = f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'
    table = f'<table:table table:name="Data">{row}</table:table>'
    return lambda path: archive(
        path,
        {
            "mimetype": [b"application/vnd.oasis.opendocument.spreadsheet"],
            "META-INF/manifest.xml": [b"<manifest:manifest/>"],
            "content.xml": [f"<office:document-content>{table}</office:document-content>".encode()],
        },
    )


@dataclass(frozen=True)
class Case:
    name: str
    write: Callable[[Path], None]
    # The rows that must be imported, or words that the refusal must hold.
    expected: int | str
    command: tuple[str, ...] = ("import",)


def cases() -> Iterator[Case]:
    # Four cells in 77 bytes reach the limits on size and on cells together.
    wide, header = b";".join([b"-1234.567890123456"] * 4) + b"\r\n", b"Px;Py;Pz;M\n"
    cells = b"<row>" + b"<c><v>1.5</v></c>" * 16 + b"</row>"
    in_gib, in_quarter, in_book = 1024 * MIB // len(wide), 256 * MIB // len(wide), 256 * MIB // len(cells)
    yield Case("just inside 1 GiB", text(header, wide, in_gib - 1), in_gib - 1)
    yield Case("past 1 GiB", text(header, wide, in_gib + 1), "1024 MiB")
    yield Case("just inside 256 MiB of Windows-1251", text(RUSSIAN_HEADER, wide, in_quarter - 1), in_quarter - 1)
    yield Case("past 256 MiB of Windows-1251", text(RUSSIAN_HEADER, wide, in_quarter + 1), "256 MiB")
    yield Case("a workbook just inside 256 MiB", xlsx(cells, in_book - 10), in_book - 10)
    yield Case("a workbook past 256 MiB", xlsx(cells, in_book + 10), "256 MiB")
    yield Case("a worksheet past 4 MiB", text(b"", b"#\n", 2 * MIB + 1), "4 MiB", ("lab", "tap"))
    yield Case("a class list past 4 MiB", text(b"", b"Student 1\n", MIB // 2), "4 MiB", ("class", "import"))
    yield Case("a line past 1 MiB", text(header + wide, b"1", MIB + 1), "1 MiB")
    yield Case("1 GiB with no line break", text(b"", b"1.5;", 256 * MIB), "1 MiB")
    yield Case("past 1,024 columns", text(b"", b"1.5;" * 1024 + b"1.5\n", 100), "1024 columns")
    yield Case("just inside 16 M rows", text(b"Px;Py;Pz\n", b"1.5;2.5;3.5\n", 15_999_999), 15_999_999)
    yield Case("past 16 M rows, 1 GiB", text(b"", b"1.5\n", 256 * MIB), "16000000 rows")
    yield Case("past 56 M cells, 1 GiB", text(b"", b"1.5;" * 15 + b"1.5\n", 16 * MIB), "56000000 cells")
    yield Case("just inside 8 M cells of ODS", ods(1_000_000, 8), 1_000_000)
    yield Case("past 8 M cells of ODS", ods(1_000_000, 9), "8000000 cells")
    yield Case("past 128 MiB of words, 1 GiB", text(b"", b"1.5;" + b"remark" * 20 + b"s!!\n", 8 * MIB), "128 MiB")
    yield Case("past 100,000 interruptions", text(header, wide + b"restarted\n", 100_010), "100000")


def measure(udm: Udm) -> Iterator[Figure]:
    path = udm.folder / "large"
    for case in cases():
        case.write(path)
        done = watched(["prlimit", f"--as={CAP}", *udm.command(*case.command, path, "--json")])
        outcome = f"{case.name}: exit {done.status}, {done.stderr[:400]}"
        if isinstance(case.expected, int):
            require(done.status == 0 and json.loads(done.stdout)["samples"] == case.expected, outcome)
        else:
            require(done.status == 1 and case.expected in done.stderr, outcome)
        verb = "read" if done.status == 0 else "refused"
        yield Figure(f"{case.name}: {verb}, {done.peak_mb:.0f} MB", done.seconds, "s", under=PATIENCE_S)
