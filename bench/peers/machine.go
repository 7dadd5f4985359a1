package main

import (
	"fmt"
	"runtime"
	"strings"

	"github.com/klauspost/cpuid/v2"

	"github.com/onmatch/onmatch/asm"
)

// machineSection records what the other tables were measured on.
func machineSection(l *lab) error {
	t := l.table("machine", "Measured on", "")
	t.add("Processor", fmt.Sprintf("%s (family %d), %d cores", cpuid.CPU.BrandName, cpuid.CPU.Family, runtime.NumCPU()))
	t.add("Vector levels", fmt.Sprintf("%s; %s unless stated", strings.Join(asm.Levels(), ", "), asm.Level()))
	t.add("Go", fmt.Sprintf("%s, %s/%s", runtime.Version(), runtime.GOOS, runtime.GOARCH))
	if l.python == nil {
		return nil
	}
	versions, err := l.python.versions()
	t.add("Peers", versions)
	return err
}
