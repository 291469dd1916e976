"""Writes the fixtures that need pyarrow, pandas, DuckDB and openpyxl. Run it here."""
import datetime
import decimal
import io
import zipfile

import duckdb
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

months = pd.date_range("2020-01-01", periods=4, freq="3MS", tz="Europe/Berlin")
periods = {name: pd.period_range("2020-01-02", periods=4, freq=name) for name in ["Y", "Q", "M", "W", "W-WED", "D", "h"]}
tokyo = months.tz_localize(None).tz_localize("+09:00")
pd.DataFrame({"berlin": months, "tokyo": tokyo, **periods}).to_parquet("times-pandas.parquet")
pq.write_table(pa.table({"berlin": months}), "times-arrow.parquet")
pq.write_table(pa.table({"berlin": months}), "times-spark.parquet", use_deprecated_int96_timestamps=True, store_schema=False)

encoded = pa.table({
    "wide": pa.array([2**52, -2**52, 1, None], pa.int64()),
    "day": [datetime.date(2020, 1, 1), datetime.date(9999, 12, 31), None, datetime.date(1959, 12, 31)],
    "flag": [True, None, False, True],
    "half": pa.array(np.array([0.5, -2, np.nan, 1024], np.float16)),
    "exact": pa.array([decimal.Decimal("117.22"), decimal.Decimal("-0.1"), None, decimal.Decimal(0)], pa.decimal128(38, 30)),
    "unsigned": pa.array([2**32 - 1, 0, 1, 2], pa.uint32()),
    "split": [0.1, None, 1e300, -7.0],
    "name": ["state a", "state b", None, "state c"],
    "record": [{"a": 1}] * 4,
})
pq.write_table(encoded, "encodings.parquet", use_dictionary=False, data_page_version="2.0", compression="lz4", row_group_size=3,
               column_encoding={"wide": "DELTA_BINARY_PACKED", "day": "DELTA_BINARY_PACKED", "flag": "RLE",
                                "split": "BYTE_STREAM_SPLIT", "name": "DELTA_BYTE_ARRAY"})
duckdb.sql("copy (select i::int as year, (hash(i) % 4000000000)::bigint - 2000000000 as large, "
           "large::int as sales from range(300) t(i)) "
           "to 'deltas-duckdb.parquet' (parquet_version v2)")


def workbook(rows: list[list[object]], **settings: object) -> bytes:
    book = openpyxl.Workbook()
    for name, value in settings.items():
        setattr(book, name, value)
    for row in [["state", "year", "sales"], *rows]:
        book.active.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def write(path: str, content: bytes) -> None:
    with open(path, "wb") as file:
        file.write(content)


write("days-1904.xlsx", workbook([["A", day, 1] for day in (42369, 42400, 42429)], epoch=datetime.datetime(1904, 1, 1)))
write("formulas-unsaved.xlsx", workbook([["A", year, "=1+1"] for year in (1990, 1991)]))
two_rows = io.BytesIO(workbook([["A", 1990, 1.5], ["A", 1991, 2]]))
with zipfile.ZipFile(two_rows) as usual, zipfile.ZipFile("parts-elsewhere.xlsx", "w") as moved:
    for part in usual.namelist():
        text = usual.read(part).decode().replace("xl/", "book/").replace("workbook.xml", "main.xml")
        moved.writestr(part.replace("xl/", "book/").replace("workbook.xml", "main.xml"), text)
