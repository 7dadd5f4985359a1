//go:build !purego

package main

import (
	"bytes"

	"github.com/onmatch/onmatch/bench/internal/loops"
	"github.com/onmatch/onmatch/internal/vector/cpu"
)

// Each round is twelve independent instructions on whole vectors.
func arithmeticAVX2(rounds int)
func arithmeticAVX512(rounds int)
func rootsAVX2(rounds int)
func rootsAVX512(rounds int)

// The length of data must be a positive multiple of 256.
func loadsAVX2(data []byte)
func loadsAVX512(data []byte)

// yardsticks returns loops that do nothing but use one resource, on the widest
// vectors. The one for memory reads that many bytes.
func yardsticks(bytesInMemory int) []loops.Loop {
	levels := cpu.Supported()
	lanes, arithmetic, roots, loads := 4.0, arithmeticAVX2, rootsAVX2, loadsAVX2
	switch levels[len(levels)-1] {
	case cpu.Generic:
		return nil
	case cpu.AVX512:
		lanes, arithmetic, roots, loads = 8, arithmeticAVX512, rootsAVX512, loadsAVX512
	}
	const rounds = 1000
	work := rounds * 12 * lanes
	large, small := bytes.Repeat([]byte{1}, bytesInMemory), bytes.Repeat([]byte{1}, 16<<10)
	return []loops.Loop{
		{Name: "unfused sums and products in registers", Run: func() { arithmetic(rounds) }, Work: work, Resource: loops.Arithmetic},
		{Name: "square roots in registers", Run: func() { roots(rounds) }, Work: work, Resource: loops.Roots},
		{Name: "loads from " + megabytes(float64(len(large))), Run: func() { loads(large) }, Work: float64(len(large)), Resource: loops.Memory},
		{Name: "loads from 16 kB", Run: func() { loads(small) }, Work: float64(len(small)), Resource: loops.Cache},
	}
}
