"""One panel, saved as publishers and their users save it. Each writer returns the source."""

import warnings

import openpyxl
import pandas as pd
import rdata

KEYS = ["country", "quarter"]


def melted(panel):
    return panel.melt(KEYS)


def as_csv(frame, folder, name="panel.csv", above=""):
    (folder / name).write_text(above + frame.to_csv(index=False), encoding="utf-8")
    return folder / name


def as_workbook(sheets, folder):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if pd.isna(cell) else cell for cell in row])
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def rows_of(frame):
    return [list(frame), *frame.itertuples(index=False)]


def long(panel, folder):
    return as_csv(melted(panel).sample(frac=1, random_state=0), folder)


def long_with_any_title(panel, folder):
    return as_csv(melted(panel).rename(columns={"variable": "Reihe"}), folder)


def oecd_stat(panel, folder):
    x = melted(panel)
    columns = {
        **{"LOCATION": x.country, "SUBJECT": x.variable.factorize()[0] + 1, "Subject": x.variable},
        **{"MEASURE": "CARSA", "TIME": x.quarter.str.replace("Q", "-Q"), "Unit": x.country + "$"},
        **{"PowerCode Code": 6, "Value": x.value, "Flags": ["Estimated", ""] * (len(x) // 2)},
    }
    return as_csv(pd.DataFrame(columns), folder)


def data_explorer(panel, folder):
    x = melted(panel)
    columns = {
        **{"STRUCTURE": "DATAFLOW", "REF_AREA": x.country, "Reference area": x.country},
        **{"TRANSACTION": x.variable, "Transaction": "About " + x.variable, "FREQ": "Q"},
        **{"TIME_PERIOD": x.quarter, "Time period": "", "OBS_VALUE": x.value},
        **{"Observation value": "", "OBS_STATUS": "A"},
    }
    return as_csv(pd.DataFrame(columns), folder)


def eurostat(panel):
    x = melted(panel)
    columns = {
        **{"DATAFLOW": "ESTAT", "LAST UPDATE": "01/12/25 23:00:00", "unit": "MNAC", "s_adj": "SCA"},
        **{"na_item": x.variable, "geo": x.country, "TIME_PERIOD": x.quarter, "OBS_VALUE": x.value},
    }
    return pd.DataFrame(columns)


def eurostat_file_per_variable(panel, folder):
    parts = eurostat(panel).groupby("na_item")
    return [as_csv(part.drop(columns="na_item"), folder, f"{name}.csv") for name, part in parts]


def across(panel):
    wide = melted(panel).pivot(index=["country", "variable"], columns="quarter", values="value")
    return wide.reset_index()


def world_bank(panel, folder):
    wide = across(panel).rename(columns={"country": "Country Code", "variable": "Indicator Name"})
    wide.insert(0, "Country Name", "Republic of " + wide["Country Code"])
    wide.insert(3, "Indicator Code", "NY." + wide["Indicator Name"])
    return as_csv(wide.assign(**{"": ""}), folder, above='"Data Source","Indicators",\n\n')


def sheet_per_country(panel, folder):
    sheets = {name: rows_of(x.drop(columns="country")) for name, x in panel.groupby("country")}
    return as_workbook({"Read me": [list(panel)], **sheets}, folder)


def transposed_sheets(panel, folder):
    parts = across(panel).rename(columns={"variable": ""}).groupby("country")
    return as_workbook({name: rows_of(x.drop(columns="country")) for name, x in parts}, folder)


def sheet_per_variable(panel, folder):
    parts = across(panel).groupby("variable")
    return as_workbook({name: rows_of(x.drop(columns="variable")) for name, x in parts}, folder)


def oecd_stat_sheets(panel, folder):
    sheets = {}
    for n, (country, x) in enumerate(panel.groupby("country")):
        titles = [f"V{k}: {name}" if n % 2 else name for k, name in enumerate(x.columns[2:])]
        sheets[f"Sheet {n}"] = [
            ["Dataset: Economic Outlook"],
            ["Country", None, country],
            ["Variable", None, *titles],
            ["Unit", None, *["Euro"] * len(titles)],
            ["Time", None, *["i"] * len(titles)],
            *([f"{row[1][4:]}-{row[1][:4]}", None, *row[2:]] for row in x.to_numpy()),
            ["Data extracted on 13 Nov 2015"],
        ]
    return as_workbook(sheets, folder)


def file_per_variable(panel, folder):
    return [as_csv(panel[[*KEYS, name]], folder, f"{name}.csv") for name in panel.columns[2:]]


def file_per_country(panel, folder):
    return [as_csv(x, folder, f"{name}.csv") for name, x in panel.groupby("country")]


def as_r(objects, folder, write=rdata.write_rda, **arguments):
    with warnings.catch_warnings(action="ignore"):
        write(folder / "panel.RData", objects, **arguments)
    return folder / "panel.RData"


def r_workspace(panel, folder):
    return as_r(
        {"lags": 4, "panel": panel.reset_index(drop=True).astype(dict.fromkeys(KEYS, object))},
        folder,
    )


def r_object(panel, folder):
    frame = panel.reset_index(drop=True).astype(dict.fromkeys(KEYS, object))
    return as_r(frame.astype({"country": "category"}), folder, rdata.write_rds, compression="xz")


def fred_add_in(series):
    """The rows of a sheet with these series, each by its dates."""
    pairs = [
        pd.DataFrame(
            [
                *([name, None], ["lin", "Billions"], ["q", "Quarterly"], ["1900-01-01", "1947 on"]),
                *([f"About {name}", None], ["A bureau", None], ["date", "value"]),
                *values.items(),
            ]
        )
        for name, values in series.items()
    ]
    return pd.concat(pairs, axis=1).to_numpy()


def fred_sheet_per_country(panel, folder):
    dates = pd.PeriodIndex(panel.quarter, freq="Q").to_timestamp()
    parts = panel.set_index(dates).drop(columns="quarter").groupby("country")
    return as_workbook({name: fred_add_in(x.drop(columns="country")) for name, x in parts}, folder)


def data_frame(panel, _):
    return panel.assign(quarter=pd.PeriodIndex(panel.quarter, freq="Q")).set_index(KEYS)


WRITERS = [
    *(long, long_with_any_title, oecd_stat, data_explorer, eurostat_file_per_variable, world_bank),
    *(sheet_per_country, transposed_sheets, sheet_per_variable, oecd_stat_sheets),
    *(file_per_variable, file_per_country, r_workspace, r_object, fred_sheet_per_country),
    data_frame,
]
