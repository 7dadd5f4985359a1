//go:build !linux && !darwin

package main

import "time"

func processorTime() time.Duration { return wallTime() }
