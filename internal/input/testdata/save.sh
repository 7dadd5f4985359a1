#!/bin/sh
# Has pandas, SciPy, R and LibreOffice save the tables in saved/ themselves. A
# file's name starts with the table that it holds. PYTHON needs pandas and openpyxl.
set -e
cd "$(dirname "$0")/saved"

"${PYTHON:-python3}" - <<'END'
import datetime, numpy, pandas
costs = pandas.DataFrame([[1.5, numpy.nan, 3], [numpy.nan, numpy.nan, numpy.nan], [0.1 + 0.2, 1234.567, numpy.nan]],
                         index=pandas.Index([7, 3, 12], name="driver_id"), columns=["a", "b", "c"])
costs.to_csv("costs-pandas.csv")
costs.reset_index().to_csv("costs-pandas-two-indices.csv")
costs.to_csv("costs-pandas-german.csv", sep=";", decimal=",", na_rep="NaN")
costs.to_excel("costs-pandas.xlsx")
costs.to_json("costs-pandas-split.json", orient="split")
costs.reset_index().to_json("costs-pandas-records.json", orient="records", indent=1)
places = pandas.DataFrame({"id": ["é, 1", "b"], "lat": [48.2081743, -1.5], "lon": [16.3738189, 2], "time": pandas.to_datetime(
    ["2025-03-14 23:59:30", "2025-03-15 00:01:00"])})
places.to_csv("places-pandas.csv.gz", compression={"method": "gzip", "mtime": 0})
places.to_excel("places-pandas.xlsx", startrow=2, startcol=1)
places.to_json("places-pandas.jsonl", orient="records", lines=True, date_format="iso")
places.to_json("places-pandas-table.json", orient="table")
apart = places.assign(date=places.time.dt.date, time=places.time.dt.time)
apart.to_csv("places-pandas-apart.csv", index=False)
supply = pandas.Series([5, 50, 20.5], index=["south", "north", "east"])
supply.to_csv("masses-pandas-series.csv")
supply.to_json("masses-pandas.json")
supply.rename("tons").rename_axis("depot").reset_index().to_csv("masses-pandas-two-indices.csv")
supply.to_frame().T.to_csv("masses-pandas-across.csv")
pandas.DataFrame([(0, 1, 1.5), (1, 0, -2.0)]).to_csv("pairs-pandas-unnamed.csv")
END

"${SCIPY_PYTHON:-python3}" - <<'END'
import scipy.io, scipy.sparse
scipy.io.mmwrite("pairs-scipy.mtx", scipy.sparse.coo_matrix([[0, 1.5], [-2, 0]]))
END

LC_ALL=C.UTF-8 Rscript - <<'END'
costs <- matrix(c(1.5, NA, 3, NA, NA, NA, 0.3, 1234.567, NA), 3, byrow = TRUE, dimnames = list(c(7, 3, 12), c("a", "b", "c")))
write.csv(costs, "costs-r.csv")
write.csv2(costs, "costs-r-german.csv")
write.table(costs, "costs-r.txt")
places <- data.frame(id = c("é, 1", "b"), lat = c(48.2081743, -1.5), lon = c(16.3738189, 2),
                     time = as.POSIXct(c("2025-03-14 23:59:30", "2025-03-15 00:01:00"), tz = "UTC"))
write.csv(places, "places-r.csv")
write.table(places, "places-r.tsv", sep = "\t")
supply <- c(south = 5, north = 50, east = 20.5)
write.csv(supply, "masses-r.csv")
write.table(supply, "masses-r.txt")
write.csv(data.frame(from = c(0, 1), to = c(1, 0), cost = c(1.5, -2)), "pairs-r.csv")
saveRDS(costs, "refused-r.rds")
END

scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
cp costs-pandas.csv "$scratch/costs-libreoffice.csv"
cp places-pandas-apart.csv "$scratch/places-libreoffice.csv"
cp costs-pandas.xlsx "$scratch/costs-libreoffice.xlsx"
cp costs-pandas.xlsx "$scratch/refused-libreoffice.xlsx"
office() { soffice "-env:UserInstallation=file://$scratch" --headless "$@" >/dev/null; }
office --infilter=CSV:44,34,76,1,,1033,false,true --convert-to xlsx "$scratch"/*.csv
office --convert-to csv "$scratch/costs-libreoffice.xlsx"
office --convert-to ods "$scratch/refused-libreoffice.xlsx"
office --convert-to xls "$scratch/refused-libreoffice.xlsx"
