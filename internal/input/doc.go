// Package input reads the files that the command accepts: tables as people and
// spreadsheets save them, workbooks, JSON, NumPy arrays, and the formats of Matrix
// Market, TSPLIB, the OR-Library and DIMACS.
//
// Every table goes through the same layers. A source undoes compression and
// encoding and yields lines, converting a workbook or JSON to them. A table finds
// the header and splits rows into cells, and one small reader for each kind of
// file turns cells into values.
//
// What a file marks or proves is detected. What it leaves open is an error that
// names the flag that settles it.
package input
