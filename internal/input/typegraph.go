package input

// A TypeGraph says which bins each type of ball may fill, and how often it arrives.
type TypeGraph struct {
	Types, Bins []string
	Rates       []float64
	// Edges are {type, bin}, and may repeat.
	Edges [][2]int
}

// ReadTypeGraph reads a table of type and bin, and unless rates is nil one of
// type and rate. A row with no bin declares a type that has no edges.
func ReadTypeGraph(edges File, rates *File) (*TypeGraph, error) {
	g := &TypeGraph{}
	var types, bins labels
	if rates != nil {
		if err := g.readRates(*rates, &types); err != nil {
			return nil, err
		}
	}
	var columns []int
	t, err := readTable(edges, func(h *header) { columns = h.inOrder("type", "bin") })
	if err != nil {
		return nil, err
	}
	defer t.close()
	t.refuseTotals = true
	err = t.each(func() error {
		name, err := t.text(columns[0])
		if err != nil {
			return err
		}
		if _, known := types.find(name); !known && rates != nil {
			return t.cellErrorf(columns[0], "the type %s has no rate in %s", quote(name), rates.Path)
		}
		if typ, bin := types.add(name), t.cell(columns[1]); bin != "" {
			g.Edges = append(g.Edges, [2]int{typ, bins.add(bin)})
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for len(g.Rates) < len(types.names) {
		g.Rates = append(g.Rates, 1)
	}
	types.warnOfTwins(edges)
	bins.warnOfTwins(edges)
	g.Types, g.Bins = types.names, bins.names
	return g, nil
}

func (g *TypeGraph) readRates(f File, types *labels) error {
	var columns []int
	t, err := readTable(f, func(h *header) { columns = h.inOrder("type", "rate") })
	if err != nil {
		return err
	}
	defer t.close()
	t.refuseTotals = true
	return t.each(func() error {
		name, err := t.text(columns[0])
		if err != nil {
			return err
		}
		rate, err := t.amount(columns[1])
		if err != nil {
			return err
		}
		if _, repeated := types.find(name); repeated {
			return t.cellErrorf(columns[0], "the type %s has a rate already", quote(name))
		}
		types.add(name)
		g.Rates = append(g.Rates, rate)
		return nil
	})
}
