"""Writes the fixtures with pandas, haven, LibreOffice and Apache Arrow, so that no reader is checked against our own writer.

Run it from this folder. It needs pandas, openpyxl, Rscript with haven, soffice and dotnet. The cigarette files hold the
first eight states of examples/data/cigarettes.csv, whose credit is beside it.
"""
import datetime
import os
import subprocess
import tempfile

import numpy as np
import openpyxl
import pandas as pd

panel = pd.read_csv("../../../examples/data/cigarettes.csv", usecols=["state", "year", "price", "sales"]).head(240)
scratch = tempfile.TemporaryDirectory()
plain = os.path.join(scratch.name, "cigarettes-libreoffice.csv")
panel.to_csv(plain, index=False)

stamp = datetime.datetime(2000, 1, 1)
panel.to_stata("cigarettes-pandas-114-big.dta", write_index=False, version=114, byteorder=">", time_stamp=stamp)
panel.astype({"state": "category"}).to_stata("cigarettes-pandas-117-labels.dta", write_index=False, version=117, time_stamp=stamp)
panel.to_excel("cigarettes-pandas.xlsx")
panel.pivot(index="year", columns="state", values="sales").to_excel("cigarettes-wide.xlsx")
for suffix in ("xlsx", "xls"):
    profile = f"-env:UserInstallation=file://{scratch.name}/profile"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", suffix, plain], check=True)

kinds = pd.DataFrame({
    "name": ["Côte d'Ivoire", "NA", "Côte d'Ivoire"],
    "essay": ["x" * 3000, "", "x" * 3000],
    "tiny": np.array([-127, 100, 0], dtype="int8"),
    "small": np.array([-32767, 32740, 0], dtype="int16"),
    "whole": np.array([-2147483647, 2147483620, 0], dtype="int32"),
    "single": np.array([0.1, np.nan, -2.5], dtype="float32"),
    "real": [-1e300, np.nan, 0.1],
})
dates = pd.to_datetime(["1959-12-31", "1990-03-01", "2024-07-15"])
clocks = ["td", "tc", "tw", "tm", "tq", "th", "ty"]
for clock in clocks:
    kinds[clock] = dates
for version in (117, 118, 119):
    kinds.to_stata(
        f"kinds-pandas-{version}.dta", write_index=False, version=version, convert_dates={c: c for c in clocks}, time_stamp=stamp)
kinds.drop(columns="essay").to_stata(
    "kinds-pandas-118-big.dta", write_index=False, version=118, byteorder=">", convert_dates={c: c for c in clocks},
    time_stamp=stamp)

subprocess.run(["Rscript", "-e", f"""
panel <- read.csv("{plain}", stringsAsFactors = TRUE)
for (version in c(8, 12, 14)) haven::write_dta(panel, sprintf("cigarettes-haven-%d.dta", version), version = version)
coded <- data.frame(
  county = haven::labelled(c(1L, 2L, 3L), c(Adams = 1L, Adams = 2L, Brown = 3L)),
  law = haven::labelled(c(0L, 1L, 1L), c(No = 0L, Yes = 1L)),
  reversed = haven::labelled(c(0L, 1L, 1L), c(Yes = 0L, No = 1L)),
  income = haven::labelled(c(10, 99, haven::tagged_na("z")), c(Refused = 99)),
  essay = c(strrep("x", 3000), "", strrep("y", 2500)))
for (version in c(13, 14, 15)) haven::write_dta(coded, sprintf("coded-haven-%d.dta", version), version = version)
"""], check=True)

book = openpyxl.Workbook()
book.active.title = "About"
book.active.append(["Monthly sales, as a workbook with a cover"])
sheet = book.create_sheet("Data")
for row in [
    [None, "Sales by month"],
    [],
    [None, "shop", "month", "sales", "share", "open"],
    [None, "01001", datetime.date(1990, 1, 31), 1.234, 1, True],
    [None, "01001", datetime.date(1990, 2, 28), "#N/A", "#DIV/0!", False],
    [],
    [None, "NA", datetime.date(1990, 3, 31), "1,234.5", 2, True],
    [None, "NA", datetime.date(1990, 4, 30), "NA", 3, True],
    [],
    [None, "Source: made up"],
]:
    sheet.append(row)
book.save("report.xlsx")

subprocess.run(["dotnet", "run", os.path.abspath("write-parquet.cs"), "--", plain], check=True)
