package main

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"time"
)

// cost is that of one run of a task.
type cost struct {
	time          time.Duration
	bytes, allocs float64
	// ratio is the time over that of the first task in the same round, which the machine's drift moves least.
	ratio float64
}

// measure times the tasks in turn, round after round, so that a noisy moment falls on all
// alike, and returns each one's median. Garbage collection is part of the time.
func measure(tasks []task, rounds int, each time.Duration) ([]cost, error) {
	samples := make([][]cost, len(tasks))
	for round := range rounds {
		for i, t := range tasks {
			c, err := measureOnce(t, each)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", t.name, err)
			}
			if c.ratio = 1; i > 0 {
				c.ratio = float64(c.time) / float64(samples[0][round].time)
			}
			samples[i] = append(samples[i], c)
		}
	}
	medians := make([]cost, len(tasks))
	for i, costs := range samples {
		slices.SortFunc(costs, func(a, b cost) int { return int(a.time - b.time) })
		medians[i] = costs[len(costs)/2]
		slices.SortFunc(costs, func(a, b cost) int { return cmp.Compare(a.ratio, b.ratio) })
		medians[i].ratio = costs[len(costs)/2].ratio
	}
	return medians, nil
}

func measureOnce(t task, atLeast time.Duration) (cost, error) {
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	runs, began := 0, time.Now()
	for batch := 1; runs == 0 || time.Since(began) < atLeast; batch = runs/8 + 1 {
		for range batch {
			if err := t.run(); err != nil {
				return cost{}, err
			}
		}
		runs += batch
	}
	elapsed := time.Since(began)
	runtime.ReadMemStats(&after)
	n := float64(runs)
	return cost{
		time: elapsed / time.Duration(runs), bytes: float64(after.TotalAlloc-before.TotalAlloc) / n,
		allocs: float64(after.Mallocs-before.Mallocs) / n,
	}, nil
}

func duration(d time.Duration) string {
	if d < 10*time.Microsecond {
		return fmt.Sprintf("%d ns", d)
	}
	return fmt.Sprintf("%.*f ms", max(0, 3-len(fmt.Sprint(d.Milliseconds()))), d.Seconds()*1e3)
}

func size(bytes float64) string {
	if bytes < 1e5 {
		return fmt.Sprintf("%.0f B", bytes)
	}
	return fmt.Sprintf("%.1f MB", bytes/1e6)
}
