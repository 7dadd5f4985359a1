package input

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// This file holds what the words of a heading say about its column.

var (
	// idWords name a column of labels, however much these look like numbers.
	idWords = []string{"id", "ids", "uid", "uuid", "guid", "pk", "identifier", "no", "nr", "nbr", "num", "number", "numbers", "nummer",
		"numero", "número", "numéro", "code", "codes", "key", "keys", "index", "idx", "indices", "rowname", "rownames", "rownum",
		"rowid", "rn", "ref", "sku", "serial", "name", "names", "label", "labels"}
	// gluedID is a heading such as DRIVERID or zipcode, and unluckily Madrid.
	gluedID  = regexp.MustCompile(`^id.{3}|..(id|nr|num|number|nummer|code|key|index|idx)$|(row|r|ee|le|job|task|item|[^i]al)no$`)
	ordinary = []string{"madrid", "valladolid", "david", "astrid", "ingrid", "sigrid", "khalid", "rashid", "hamid", "farid", "reid",
		"grid", "hybrid", "liquid", "solid", "acid", "fluid", "rapid", "paid", "turkey", "mickey", "hockey", "platinum", "aluminum",
		"idaho", "idris", "ideal", "salerno", "livorno", "brno"}
	// rowNouns are what the rows of a matrix often are.
	rowNouns = []string{"driver", "vehicle", "employee", "person", "staff", "courier", "rider", "student", "customer", "supplier",
		"depot", "warehouse", "plant", "factory", "station", "zone", "node", "job", "task", "order", "item", "machine", "truck", "van"}
	// cornerNames are what people write above a column of row labels.
	cornerNames = []string{"", "id", "name", "label", "index", "row", "rows", "cost", "costs", "from", "fromto",
		"type", "worker", "agent", "source", "origin", "unnamed0"}
	// indexNames head the row numbers that pandas and R add.
	indexNames = []string{"", "index", "unnamed0", "level0", "x"}

	supplyWords = []string{"supply", "supplies", "capacity", "capacities", "available", "availability", "stock"}
	demandWords = []string{"demand", "demands", "requirement", "requirements", "required", "need", "needs"}
	// amountWords and amountNames head columns that would change the answer, were they used.
	amountWords = []string{"capacity", "capacities", "quantity", "qty", "supply", "demand", "weight", "weights", "mass", "oneway"}
	amountNames = []string{"cap", "count", "amount", "units", "volume", "stock", "load", "seats", "population", "probability", "prob",
		"multiplicity", "frequency", "direction", "directed", "bidirectional", "twoway", "lowerbound", "upperbound", "maxflow",
		"forbidden", "allowed"}

	unitName = regexp.MustCompile(`(?i)^([(\[].*[)\]]|[-–%°$€£]|°\s?[NESW]|(decimal.)?deg(rees?)?(.?(north|east|[NE]))?|dd|[kcm]?m|mi|ft|yd|` +
		`(kilo)?met(er|re)s?|miles?|feet|m?s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|days?|utc|k?g|t|tons?|tonnes?|lbs?|l|` +
		`pcs|units?|pallets?|eur|usd|gbp|chf|(yyyy|dd|mm|hh)[-/.:][-/.: ymdhs]+)(/\pL+)?$`)
)

// areUnits reports whether cells are units of measure, or else empty.
func areUnits(cells []string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool { return cell != "" }) &&
		allOf(cells, func(cell string) bool {
			return cell == "" || unitName.MatchString(cell) && !looksNumeric(strings.Trim(cell, "()[]"))
		})
}

// isDash reports whether a cell is what people type for nothing.
func isDash(cell string) bool { return cell != "" && strings.Trim(cell, "-–—?") == "" }

func hasWord(heading string, among []string) bool {
	return slices.ContainsFunc(words(heading), func(word string) bool { return slices.Contains(among, word) })
}

// namesID reports whether a heading such as "Driver No." or "id_van" says that its column holds labels.
func namesID(heading string) bool {
	w := words(heading)
	if len(w) == 0 || strings.HasSuffix(heading, "#") || strings.HasPrefix(strings.ToLower(heading), "n°") {
		return strings.Contains(heading, "#") || len(w) > 0
	}
	return slices.Contains(idWords, w[len(w)-1]) || w[0] == "id" && len(w) > 1 && !isDigits(w[1]) ||
		slices.Contains(idWords, strings.ToLower(strings.Trim(unitSuffix.FindString(heading), " ()[]")))
}

// mayNameID reports whether a heading is like those of [namesID], but could be a name itself.
func mayNameID(heading string) bool {
	name := strings.TrimRight(fold(heading), "0123456789")
	return hasWord(heading, idWords) || slices.Contains(idWords, name) || slices.Contains(rowNouns, fold(heading)) ||
		strings.HasPrefix(heading, "#") || gluedID.MatchString(name) && !slices.Contains(ordinary, name)
}

func isCorner(name string) bool {
	return slices.Contains(cornerNames, fold(name)) || strings.ContainsAny(name, `/\`) && !looksLikeValue(name)
}

// areSiblings reports whether two headings are of one series, as "No 1" and "No 2" or code_a and code_b are.
func areSiblings(a, b string) bool {
	x, y := words(a), words(b)
	stem := func(name string) string { return strings.TrimRight(fold(name), "0123456789") }
	return stem(a) == stem(b) || len(x) > 1 && len(x) == len(y) && slices.Equal(x[:len(x)-1], y[:len(y)-1])
}

// warnOfUnused names the columns that look as if they should count, and do not.
func (t *table) warnOfUnused(h *header) {
	for column, name := range h.folded {
		if h.used[column] || !slices.Contains(amountNames, name) && !slices.Contains(amountWords, name) && !hasWord(h.cells[column], amountWords) {
			continue
		}
		advice := ""
		if h.lacksWeight {
			advice = "; " + t.columnsFlag() + " weight=" + h.cells[column] + " makes it the weight"
		}
		t.warnf("%s is not used%s", t.describeColumn(column), advice)
	}
}

func (t *table) describeColumn(column int) string {
	if column < len(t.names) && t.names[column] != "" {
		return "the column " + quote(t.names[column])
	}
	return "column " + strconv.Itoa(column+1)
}
