package main

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"io"
	"maps"
	"os"
	"slices"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/onmatch/onmatch/internal/input"
	"github.com/onmatch/onmatch/internal/input/cell"
	"github.com/onmatch/onmatch/internal/input/source"
	"github.com/onmatch/onmatch/internal/input/table"
	"github.com/onmatch/onmatch/kernel"
)

// inputs holds the flags that name files and say how to read them.
type inputs struct {
	app     *app
	format  source.Options
	shared  source.Columns
	files   map[string]*inputFlag // by the flag's name
	metric  string
	power   float64
	digests map[string]hash.Hash // of each file read, if shards need a fingerprint
}

type inputFlag struct {
	path    string
	columns source.Columns
	sheet   string
}

// addFile adds a flag that names a file, one that chooses its sheet and, for a
// table with a header, one that chooses its columns.
func (in *inputs) addFile(cmd *cobra.Command, name, usage string) {
	in.addTwins(cmd, name)
	cmd.Flags().StringVar(&in.files[name].path, name, "", usage)
}

func (in *inputs) addTwins(cmd *cobra.Command, name string) {
	if in.files == nil {
		in.files = map[string]*inputFlag{}
	}
	if in.files[name] == nil {
		in.files[name] = &inputFlag{}
	}
	cmd.Flags().StringVar(&in.files[name].sheet, name+"-sheet", "", "")
	cmd.Flag(name + "-sheet").Hidden = true // the help of --sheet covers them all
	if name != "costs" {
		cmd.Flags().Var(columnsValue(&in.files[name].columns), name+"-columns", "")
		cmd.Flag(name + "-columns").Hidden = true // the help of --columns covers them all
	}
}

func columnsValue(target *source.Columns) pflag.Value {
	return &checkedValue{kind: "LIST", set: func(text string) (err error) {
		*target, err = table.ParseColumns(text)
		return err
	}}
}

// addSpace adds the flags that say how far apart places are.
func (in *inputs) addSpace(cmd *cobra.Command) {
	addChoice(cmd, &in.metric, "metric", "the distance, if not the one that the columns imply",
		"euclidean", "sqeuclidean", "manhattan", "chebyshev", "great-circle", "cosine")
	in.power = 1
	cmd.Flags().Var(number(&in.power, positive), "power", "raise every distance to this power")
	in.addFile(cmd, "tree", "places are the nodes of the tree in this `FILE`: parent,child,length")
	in.addFile(cmd, "network", "places are the nodes of the roads in this `FILE`: from,to,length, DIMACS or TNTP")
	cmd.Flags().Var(&checkedValue{kind: "bool", set: in.setOneWay}, "one-way", "the roads of --network go one way, or with =false both ways, unless a column says otherwise")
	cmd.Flag("one-way").NoOptDefVal = "true"
}

func (in *inputs) setOneWay(text string) error {
	oneWay, err := strconv.ParseBool(text)
	if err != nil {
		return errors.New("it must be true or false")
	}
	in.format.OneWay = strconv.FormatBool(oneWay)
	return nil
}

// addFormat adds the flags that settle what a file leaves open.
func (in *inputs) addFormat(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&in.format.SkipBadRows, "skip-bad-rows", false, "go on past rows that cannot be read, and count them")
	flags.Var(columnsValue(&in.shared), "columns", "choose columns, as in lat=pickup_lat,lon=7; "+
		"for one file only, add -columns to its flag, as in --requests-columns")
	flags.StringVar(&in.format.Sheet, "sheet", "", "the `NAME` of the sheet in a workbook, or of the array in JSON; "+
		"for one file only, add -sheet to its flag")
	flags.StringVar(&in.format.Encoding, "encoding", "", "the `NAME` of the text encoding, such as windows-1251")
	addChoice(cmd, &in.format.Delimiter, "delimiter", "what parts the cells", slices.Sorted(maps.Keys(cell.Delimiters))...)
	addChoice(cmd, &in.format.Decimal, "decimal", "the decimal mark", "point", "comma")
	addChoice(cmd, &in.format.Header, "header", "whether tables start with a header", "yes", "no")
	if cmd.Flag("costs") != nil || cmd.Flag("as") != nil {
		addChoice(cmd, &in.format.Labels, "labels", "which sides of the costs have labels", "none", "rows", "columns", "both")
		addChoice(cmd, &in.format.Missing, "missing", "what an empty, null, NA or NaN cost means", "error", "forbid")
	}
	if cmd.Flag("sort") != nil || cmd.Flag("trips") != nil || cmd.Flag("as") != nil {
		addChoice(cmd, &in.format.DateOrder, "date-order", "how to read 01/02/2024", "dmy", "mdy", "ymd")
		addChoice(cmd, &in.format.TimeUnit, "time-unit", "what times count, where they are numbers", "ms", "s", "min", "h", "days")
	}
	for _, name := range []string{"skip-bad-rows", "columns", "sheet", "missing", "encoding", "delimiter", "decimal", "header", "labels", "date-order", "time-unit", "one-way"} {
		_ = flags.SetAnnotation(name, readingGroup, nil) // Not every command has them all.
	}
}

func (in *inputs) given(flag string) bool { return in.files[flag] != nil && in.files[flag].path != "" }

func (in *inputs) paths() (paths []string) {
	for _, file := range in.files {
		paths = append(paths, file.path)
	}
	return paths
}

// file returns the input that a flag names. "-" is standard input.
func (in *inputs) file(ctx context.Context, flag string) source.File {
	f := source.File{
		Options: in.format, Path: in.files[flag].path, As: flag, Spell: in.speller(flag),
		Columns: in.files[flag].columns, SharedColumns: in.shared,
		Warn: func(message string) { in.app.warnf("%s", message) },
	}
	f.Sheet = cmp.Or(in.files[flag].sheet, f.Sheet)
	if f.Path == "-" {
		f.Path, f.Reader = "standard input", in.app.stdin
	}
	if console := in.app.stderr; console.IsTerminal() && !console.Quiet {
		f.Reading = &source.Reading{}
		f.Reading.Done = func() { printReading(console, f.Path, f.Reading) }
	}
	f.Through = func(r io.Reader) io.Reader {
		mayWait := !isRegularFile(r)
		if in.digests != nil {
			in.digests[flag] = sha256.New()
			r = io.TeeReader(r, in.digests[flag])
		}
		return &interruptible{ctx: ctx, reader: r, mayWait: mayWait}
	}
	return f
}

// checkStdin refuses two files from the one standard input.
func (in *inputs) checkStdin() error {
	var flags []string
	for _, flag := range slices.Sorted(maps.Keys(in.files)) {
		if in.files[flag].path == "-" {
			flags = append(flags, flag)
		}
	}
	if len(flags) > 1 {
		return usageErrorf("--%s and --%s cannot both read standard input", flags[0], flags[1])
	}
	return nil
}

// space reads the tree or network, if there is one. With reversed, one-way
// costs run from the row's place to the column's.
func (in *inputs) space(ctx context.Context, cmd *cobra.Command, reversed bool) (*input.Space, error) {
	err := cmp.Or(exclude(cmd, "tree", "network", "metric"), exclude(cmd, "network", "metric"))
	space := &input.Space{Power: in.power}
	if in.format.OneWay != "" && !in.given("network") {
		in.app.warnf("--one-way is not used, as there is no --network")
	}
	switch {
	case err != nil:
	case in.given("tree"):
		space.Graph, err = input.ReadTree(in.file(ctx, "tree"))
	case in.given("network"):
		space.Graph, err = input.ReadNetwork(in.file(ctx, "network"), reversed)
	case in.metric != "":
		space.Metric = new(kernel.Metric)
		*space.Metric, err = kernel.ParseMetric(in.metric)
	}
	return space, err
}

// places reads the file of a flag. If the flag is not given, there are no places and Points is nil.
func (in *inputs) places(ctx context.Context, flag string, space *input.Space, extras input.Extras) (*input.Places, error) {
	if !in.given(flag) {
		return &input.Places{}, nil
	}
	places, err := input.ReadPlaces(in.file(ctx, flag), space, extras)
	return places, cmp.Or(err, in.app.checkMappable(space.InDegrees()))
}

// remeasure puts generated point sets, which share a metric, under --metric and --power.
func (in *inputs) remeasure(sets ...*kernel.Points) (places []*input.Places, err error) {
	metric := sets[0].Metric()
	if in.metric != "" {
		if sets[0].Axes() == nil {
			return nil, usageErrorf("--metric needs coordinates, and this workload is on a %s", metric.Name())
		}
		if metric, err = kernel.ParseMetric(in.metric); err != nil {
			return nil, err
		}
	}
	if metric, err = metric.Pow(in.power); err != nil {
		return nil, err
	}
	for _, points := range sets {
		if points == nil {
			places = append(places, &input.Places{})
			continue
		}
		if metric != points.Metric() {
			var coords []float64
			for i := range points.Len() {
				coords = append(coords, points.At(i)...)
			}
			if points, err = kernel.NewPoints(metric, points.Dim(), coords); err != nil {
				return nil, err
			}
		}
		places = append(places, &input.Places{Rows: input.Count(points.Len()), Points: points})
	}
	return places, nil
}

// fingerprint stands for the files read and for every flag that can change a
// figure. Paths are left out, since they differ from one machine to the next.
func (in *inputs) fingerprint(cmd *cobra.Command) string {
	sum := sha256.New()
	fmt.Fprintln(sum, cmd.Name(), currentVersion())
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		switch {
		case in.digests[flag.Name] != nil:
			fmt.Fprintf(sum, "%s %x\n", flag.Name, in.digests[flag.Name].Sum(nil))
		case !slices.Contains([]string{"shard", "output", "json", "threads", "quiet", "cpuprofile", "help", "algorithms"}, flag.Name):
			fmt.Fprintf(sum, "%s %q\n", flag.Name, flag.Value)
		}
	})
	return fmt.Sprintf("%x", sum.Sum(nil)[:16])
}

func isRegularFile(r io.Reader) bool {
	file, ok := r.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode().IsRegular()
}

// interruptible lets Ctrl-C end a read that waits on a pipe or a terminal.
type interruptible struct {
	ctx     context.Context
	reader  io.Reader
	mayWait bool
	buffer  []byte // its own, since an abandoned read may still fill it
}

func (r *interruptible) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	if !r.mayWait {
		return r.reader.Read(p)
	}
	r.buffer = slices.Grow(r.buffer[:0], len(p))[:len(p)]
	var n int
	done := make(chan error, 1)
	go func() {
		var err error
		n, err = r.reader.Read(r.buffer)
		done <- err
	}()
	select {
	case err := <-done:
		return copy(p, r.buffer[:n]), err
	case <-r.ctx.Done():
		return 0, r.ctx.Err()
	}
}
