package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/onmatch/onmatch/internal/input"
	"github.com/onmatch/onmatch/kernel"
)

var eventKinds = []string{"join", "move", "leave", "request", "save", "status"}

// An event is one line of dispatch's input. Fields that mean nothing to it are passed over.
type event struct {
	kind, id string
	fields   map[string]json.RawMessage
}

func invalidEvent(format string, args ...any) error {
	return fmt.Errorf("%w: %s", kernel.ErrInvalid, fmt.Sprintf(format, args...))
}

func parseEvent(line []byte) (e event, err error) {
	if line[0] != '{' {
		return e, invalidEvent("the line is not a JSON object")
	}
	if err := json.Unmarshal(line, &e.fields); err != nil {
		return e, invalidEvent("the line is not JSON: %v", err)
	}
	if e.kind, err = e.text("event"); err != nil {
		return e, err
	}
	if !slices.Contains(eventKinds, e.kind) {
		return e, invalidEvent(`"event" must be one of %s, not %.40q`, strings.Join(eventKinds, ", "), e.kind)
	}
	if e.id, err = e.text("id"); err == nil && e.id == "" && (e.kind == "join" || e.kind == "move" || e.kind == "leave") {
		err = invalidEvent("%s needs the id of a server", e.kind)
	}
	return e, err
}

func (e event) has(name string) bool {
	return e.fields[name] != nil && string(e.fields[name]) != "null"
}

// text returns a string, or a number as it was written, or "" if the field is absent.
func (e event) text(name string) (text string, err error) {
	raw := e.fields[name]
	switch {
	case !e.has(name):
		return "", nil
	case raw[0] == '-' || '0' <= raw[0] && raw[0] <= '9':
		return string(raw), nil
	case json.Unmarshal(raw, &text) != nil:
		return "", invalidEvent("%q must be text", name)
	}
	// Decoding turns all that is not Unicode into one character, which would make different ids equal.
	const replacement = string(utf8.RuneError)
	if strings.Contains(text, replacement) &&
		strings.Count(text, replacement) > bytes.Count(raw, []byte(replacement))+bytes.Count(bytes.ToLower(raw), []byte(`\ufffd`)) {
		return "", invalidEvent("%q is not valid Unicode", name)
	}
	return text, nil
}

// A placeForm is the way in which events give places. Its values are stored.
type placeForm string

const (
	asDegrees     placeForm = "degrees"
	asCoordinates placeForm = "coordinates"
	asNodes       placeForm = "nodes"
)

// metric is the one that the form implies.
func (f placeForm) metric() kernel.Metric {
	if f == asDegrees {
		return kernel.GreatCircle
	}
	return kernel.Euclidean
}

// place reads the event's place, which on a graph is a node.
func (e event) place(graph *input.Graph) (placeForm, []float64, error) {
	if graph != nil {
		node, err := e.node(graph)
		return asNodes, []float64{float64(node)}, err
	}
	form, axes := asCoordinates, []string{"x", "y", "z"}
	degrees, lettered, numbered := e.has("lat") || e.has("lon"), slices.ContainsFunc(axes, e.has), e.numberedAxes()
	switch {
	case degrees && (e.has("x") || numbered != nil), lettered && numbered != nil:
		return "", nil, invalidEvent("the event gives its place in two ways")
	case degrees:
		form, axes = asDegrees, []string{"lat", "lon"}
	case lettered:
		for !e.has(axes[len(axes)-1]) {
			axes = axes[:len(axes)-1]
		}
	case numbered != nil:
		axes = numbered
	case e.has("node"):
		return "", nil, invalidEvent("the place is a node, which needs --tree or --network")
	default:
		return "", nil, invalidEvent("%s needs a place: lat and lon, or x and y", e.kind)
	}
	place := make([]float64, len(axes))
	for k, axis := range axes {
		var err error
		if !e.has(axis) {
			return "", nil, invalidEvent("the place has no %q", axis)
		}
		if place[k], err = strconv.ParseFloat(string(e.fields[axis]), 64); err != nil {
			return "", nil, invalidEvent("%q must be a finite number, not %.40s", axis, e.fields[axis])
		}
	}
	return form, place, nil
}

// numberedAxes returns as many names from x1 on, or from x0, as the event has of that kind.
func (e event) numberedAxes() (axes []string) {
	first := 1
	if e.has("x0") {
		first = 0
	}
	for name := range e.fields {
		if number, found := strings.CutPrefix(name, "x"); found && number != "" && strings.Trim(number, "0123456789") == "" {
			axes = append(axes, "x"+strconv.Itoa(first+len(axes)))
		}
	}
	return axes
}

func (e event) node(graph *input.Graph) (int, error) {
	name, err := e.text("node")
	switch {
	case err != nil:
		return 0, err
	case name == "":
		return 0, invalidEvent("%s needs a node", e.kind)
	}
	node, err := graph.Node(name)
	if err != nil {
		return 0, invalidEvent("%.60q %v", name, err)
	}
	return node, nil
}
