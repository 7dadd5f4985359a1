package main

import (
	"fmt"
	"go/format"
	"go/token"
	"go/types"
	"strings"
)

// parseSignature returns the parameters and results of a routine.
func parseSignature(r routine) (*types.Signature, error) {
	parsed, err := types.Eval(token.NewFileSet(), nil, token.NoPos, "func"+r.signature)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", r.name, err)
	}
	return parsed.Type.(*types.Signature), nil
}

// dispatchFiles declares the assembly to Go, and gives each routine a
// nameVector function that calls the version for the level in use. These are
// direct calls because a function value would make the arguments escape.
func dispatchFiles(pkg string, routines []routine) (map[string][]byte, error) {
	start := func(constraint string) string {
		return fmt.Sprintf("%s//go:build %s\n\npackage %s\n", header, constraint, pkg)
	}
	amd64 := start("!purego") + "import \"github.com/onmatch/onmatch/internal/vector/cpu\"\n"
	arm64 := start("!purego")
	other := start("purego || !(amd64 || arm64)") + "\n// This build has only the portable level, which calls none of these.\n"

	for _, r := range routines {
		signature, err := parseSignature(r)
		if err != nil {
			return nil, err
		}
		var arguments []string
		for parameter := range signature.Params().Variables() {
			arguments = append(arguments, parameter.Name())
		}
		call := func(level string) string {
			text := fmt.Sprintf("%s%s(%s)", r.name, level, strings.Join(arguments, ", "))
			if signature.Results().Len() == 0 {
				return text + "\nreturn"
			}
			return "return " + text
		}
		declare := func(level string) string {
			return fmt.Sprintf("\n//go:noescape\nfunc %s%s%s\n", r.name, level, r.signature)
		}
		amd64 += declare("AVX2") + declare("AVX512") + fmt.Sprintf(
			"\nfunc %sVector%s {\nif cpu.Current() == cpu.AVX512 {\n%s\n}\n%s\n}\n",
			r.name, r.signature, call("AVX512"), strings.TrimSuffix(call("AVX2"), "\nreturn"))
		arm64 += declare("Vector")
		other += fmt.Sprintf("\nfunc %sVector%s {\npanic(\"unreachable\")\n}\n", r.name, r.signature)
	}

	files := map[string][]byte{}
	for name, source := range map[string]string{"vector_amd64.go": amd64, "vector_arm64.go": arm64, "vector_other.go": other} {
		formatted, err := format.Source([]byte(source))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		files[name] = formatted
	}
	return files, nil
}
