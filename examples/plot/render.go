package main

import (
	"image/color"
	"io"
	"math"
	"slices"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// palette stays distinct for colour-blind readers.
var palette = []color.RGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
	{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
}

const longestLegend = 8

func render(w io.Writer, title string, panels []panel) error {
	plots := make([][]*plot.Plot, len(panels))
	var labels []string // a line has the same colour in every panel
	first, last := math.Inf(1), math.Inf(-1)
	for i, pn := range panels {
		p := plot.New()
		p.Y.Label.Text, p.X.Tick.Marker = pn.label, plot.TickerFunc(timeTicks)
		p.Legend.Top = true
		p.Add(&plotter.Grid{Horizontal: draw.LineStyle{Color: color.Gray{225}, Width: 0.5}})
		for n, l := range pn.lines {
			if !slices.Contains(labels, l.label) {
				labels = append(labels, l.label)
			}
			style := draw.LineStyle{Color: palette[slices.Index(labels, l.label)%len(palette)], Width: 0.8}
			addLine(p, l, style)
			if l.label != "" && n < longestLegend {
				p.Legend.Add(l.label, &plotter.Line{LineStyle: style})
			}
		}
		p.Y.Max += (p.Y.Max - p.Y.Min) * 0.1 * float64(min(len(pn.lines), longestLegend)) // room for the legend
		first, last, plots[i] = min(first, p.X.Min), max(last, p.X.Max), []*plot.Plot{p}
	}
	for _, row := range plots {
		row[0].X.Min, row[0].X.Max = first, max(last, first+1)
	}
	plots[0][0].Title.Text, plots[len(plots)-1][0].X.Label.Text = title, "time (UTC)"

	picture := vgimg.New(10*vg.Inch, vg.Length(len(plots))*2.4*vg.Inch)
	tiles := draw.Tiles{Rows: len(plots), Cols: 1, PadY: 10, PadTop: 8, PadBottom: 8, PadLeft: 8, PadRight: 12}
	for i, row := range plot.Align(plots, tiles, draw.New(picture)) {
		plots[i][0].Draw(row[0])
	}
	_, err := vgimg.PngCanvas{Canvas: picture}.WriteTo(w)
	return err
}

func addLine(p *plot.Plot, l line, style draw.LineStyle) {
	for _, run := range l.runs {
		p.Add(&plotter.Line{XYs: run, LineStyle: style})
		if len(run) < 6 { // too short to be seen as a line
			p.Add(&plotter.Scatter{
				XYs: run, GlyphStyle: draw.GlyphStyle{Color: style.Color, Radius: 1.2, Shape: draw.CircleGlyph{}},
			})
		}
	}
}

// timeTicks puts at most seven marks on round times.
func timeTicks(first, last float64) (ticks []plot.Tick) {
	const day = 24 * 3600
	step := math.Ceil((last-first)/7/day) * day
	for _, round := range []float64{12 * 3600, 6 * 3600, 3 * 3600, 3600, 900, 300, 60, 15, 5, 1} {
		if (last-first)/round < 7 {
			step = round
		}
	}
	layout := time.DateOnly
	if step < 60 {
		layout = time.DateTime
	} else if step < day {
		layout += " 15:04"
	}
	for at := math.Ceil(first/step) * step; at <= last; at += step {
		ticks = append(ticks, plot.Tick{Value: at, Label: time.Unix(int64(at), 0).UTC().Format(layout)})
	}
	return ticks
}
