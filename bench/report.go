package main

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"time"
)

// report prints a Markdown table for each operation. Every figure is the
// median over the rounds; a ratio is taken within each round first.
func report(w io.Writer, subjects []*subject) {
	var names []string
	for _, s := range subjects {
		for _, op := range s.operations {
			if !slices.Contains(names, op.name) {
				names = append(names, op.name)
			}
		}
	}
	for _, name := range names {
		table(w, name, "Per second", "Ratio (range)", "p50 ms", "p99 ms", "Server CPU ms", "Of RSA ceiling")
		for _, s := range subjects {
			if op := s.operation(name); op != nil {
				row(w, s.name, figure("%.0f", op.median(func(r sample) float64 { return r.perSecond })), ratio(subjects, s, op),
					op.millis("%.1f", func(r sample) time.Duration { return r.p50 }),
					op.millis("%.1f", func(r sample) time.Duration { return r.p99 }),
					op.millis("%.2f", func(r sample) time.Duration { return r.cpu }),
					op.shareOfCeiling())
			}
		}
	}
	table(w, "Peak memory", "MB")
	for _, s := range subjects {
		row(w, s.name, figure("%.0f", s.process.peakMegabytes()))
	}
}

func table(w io.Writer, headings ...string) {
	_, _ = fmt.Fprintln(w)
	row(w, headings...)
	_, _ = fmt.Fprintln(w, "|---|"+strings.Repeat("--:|", len(headings)-1))
}

func row(w io.Writer, cells ...string) { _, _ = fmt.Fprintln(w, "|", strings.Join(cells, " | "), "|") }

// figure leaves a cell empty for what was not measured.
func figure(format string, value float64) string {
	if value == 0 {
		return ""
	}
	return fmt.Sprintf(format, value)
}

func (s *subject) operation(name string) *operation {
	if i := slices.IndexFunc(s.operations, func(op *operation) bool { return op.name == name }); i >= 0 {
		return s.operations[i]
	}
	return nil
}

func ratio(subjects []*subject, s *subject, op *operation) string {
	i := slices.IndexFunc(subjects, func(other *subject) bool { return other.name == s.baseline })
	if i < 0 || subjects[i].operation(op.name) == nil {
		return ""
	}
	var ratios []float64
	for round, baseline := range subjects[i].operation(op.name).samples {
		ratios = append(ratios, op.samples[round].perSecond/baseline.perSecond)
	}
	return fmt.Sprintf("%.2f (%.2f-%.2f)", median(ratios), slices.Min(ratios), slices.Max(ratios))
}

func (op *operation) shareOfCeiling() string {
	if !op.signs || op.samples[0].ceiling == 0 {
		return ""
	}
	return fmt.Sprintf("%.0f%% of %.0f",
		op.median(func(r sample) float64 { return 100 * r.perSecond / r.ceiling }), op.median(func(r sample) float64 { return r.ceiling }))
}

func (op *operation) millis(format string, of func(sample) time.Duration) string {
	return figure(format, op.median(func(r sample) float64 { return of(r).Seconds() * 1000 }))
}

func (op *operation) median(of func(sample) float64) float64 {
	var values []float64
	for _, result := range op.samples {
		values = append(values, of(result))
	}
	return median(values)
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
