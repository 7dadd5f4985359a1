package main

import (
	"bufio"
	"context"
	"embed"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/onmatch/onmatch/kernel"
)

//go:embed *.py
var scripts embed.FS

// startup imports the scripts from the folder that it is given, and serves their functions.
const startup = `
import importlib, pathlib, sys
sys.path[0] = sys.argv[1]
for script in pathlib.Path(sys.argv[1]).glob("*.py"):
    importlib.import_module(script.stem)
sys.modules["peers"].serve()
`

// args are the keyword arguments of a function of peers.py. A []float64, a
// kernel.Costs or a *kernel.Points arrives as a NumPy array with the same
// bits; anything else goes as JSON.
type args map[string]any

// python is a running peers.py. A call is one line of JSON followed by the
// bytes of its arrays, and the reply is one line of JSON.
type python struct {
	process *exec.Cmd
	input   io.WriteCloser
	replies *json.Decoder
}

// installedPython is where `.ci/run environment` puts the interpreter.
func installedPython() string {
	return filepath.Join(os.Getenv("HOME"), ".cache", "onmatch", "peers", "bin", "python")
}

func startPython(ctx context.Context, interpreter string) (*python, error) {
	folder, err := os.MkdirTemp("", "onmatch-peers")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(folder) }() // By its first reply, Python has read them.
	if err := os.CopyFS(folder, scripts); err != nil {
		return nil, err
	}
	process := exec.CommandContext(ctx, interpreter, "-c", startup, folder)
	process.Env = append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "MKL_NUM_THREADS=1")
	process.Stderr = os.Stderr
	input, err := process.StdinPipe()
	if err != nil {
		return nil, err
	}
	output, err := process.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := process.Start(); err != nil {
		return nil, fmt.Errorf("%w; install the peers with `.ci/run environment`, or use -python or -no-peers", err)
	}
	p := &python{process, input, json.NewDecoder(output)}
	// The first reply also keeps Python's start-up out of our own timings.
	if _, err := p.versions(); err != nil {
		return nil, errors.Join(fmt.Errorf("%s needs the packages of bench/peers/environment.yml; or use -no-peers", interpreter), p.stop())
	}
	return p, nil
}

func (p *python) stop() error {
	return errors.Join(p.input.Close(), p.process.Wait())
}

func (p *python) versions() (string, error) {
	var versions string
	err := p.call("versions", nil, 0, &versions)
	return versions, err
}

func (p *python) call(function string, arguments args, budget float64, into any) error {
	if err := p.send(function, arguments, budget); err != nil {
		return fmt.Errorf("calling %s: %w", function, err)
	}
	reply := struct {
		Result any
		Error  string
	}{Result: into}
	if err := p.replies.Decode(&reply); err != nil {
		return fmt.Errorf("reading the reply of %s: %w", function, err)
	}
	if reply.Error != "" {
		return fmt.Errorf("%s: %s", function, reply.Error)
	}
	return nil
}

func (p *python) send(function string, arguments args, budget float64) error {
	var arrays []array
	plain := args{}
	for name, value := range arguments {
		if a, ok := asArray(name, value); ok {
			arrays = append(arrays, a)
		} else {
			plain[name] = value
		}
	}
	w := bufio.NewWriterSize(p.input, 1<<16)
	header := args{"function": function, "budget": budget, "plain": plain, "arrays": arrays}
	if err := json.NewEncoder(w).Encode(header); err != nil {
		return err
	}
	for _, a := range arrays {
		for i := range a.rows {
			if err := binary.Write(w, binary.LittleEndian, a.row(i)); err != nil {
				return err
			}
		}
	}
	return w.Flush()
}

type array struct {
	Name  string `json:"name"`
	Shape []int  `json:"shape"`
	rows  int
	row   func(i int) []float64
}

func asArray(name string, value any) (array, bool) {
	switch v := value.(type) {
	case []float64:
		return array{name, []int{len(v)}, 1, func(int) []float64 { return v }}, true
	case *kernel.Points:
		return array{name, []int{v.Len(), v.Dim()}, v.Len(), v.At}, true
	case kernel.Costs:
		rows, cols := v.Dims()
		scratch := make([]float64, cols)
		return array{name, []int{rows, cols}, rows, func(i int) []float64 { return v.Row(i, scratch) }}, true
	}
	return array{}, false
}
