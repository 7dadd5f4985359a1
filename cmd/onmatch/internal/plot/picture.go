// Package plot draws the results of the commands as SVG or PNG pictures.
package plot

import (
	"bytes"
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"slices"
	"strings"

	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/onmatch/onmatch/kernel"
)

// A Format is a kind of picture file.
type Format string

// The formats, named as their files end.
const (
	SVG Format = ".svg"
	PNG Format = ".png"
)

// FormatOf returns the format that a file's name asks for.
func FormatOf(path string) (Format, error) {
	format := Format(strings.ToLower(filepath.Ext(path)))
	if format != SVG && format != PNG {
		return "", fmt.Errorf("%w: the name of the picture %q must end in .svg or .png", kernel.ErrInvalid, path)
	}
	return format, nil
}

const (
	pixelsPerInch = 144
	margin        = vg.Length(14)
	titleHeight   = vg.Length(30)
	noteHeight    = vg.Length(16)
	legendHeight  = vg.Length(22)
)

// A Picture is laid out only when it is written, since the format decides which ids it can show.
type Picture struct {
	title   string
	compose func(p *page)
}

// A page is a title over a row of panels, with notes beneath.
type page struct {
	format Format
	title  string
	notes  []string
	height vg.Length
	panels []panel
}

// note adds a line beneath the panels, once.
func (p *page) note(format string, args ...any) {
	if line := fmt.Sprintf(format, args...); !slices.Contains(p.notes, line) {
		p.notes = append(p.notes, line)
	}
}

type panel struct {
	chart  *gonum.Plot
	legend []legendEntry
	// rightMargin is the part of the width that the chart leaves for labels.
	width, rightMargin vg.Length
}

type legendEntry struct {
	name   string
	sample gonum.Thumbnailer
}

// Write draws the picture. In SVG, labels stay text.
func (picture *Picture) Write(w io.Writer, format Format) error {
	p := &page{format: format, title: printable(picture.title)}
	picture.compose(p)
	width := margin
	for _, panel := range p.panels {
		width += panel.width + margin
	}
	height := p.height + titleHeight + noteHeight*vg.Length(len(p.notes)) + 2*margin

	if format == PNG {
		canvas := vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(pixelsPerInch))
		p.draw(draw.New(canvas))
		_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(w)
		return err
	}
	canvas := vgsvg.New(width, height)
	p.draw(draw.New(canvas))
	var svg bytes.Buffer
	if _, err := canvas.WriteTo(&svg); err != nil {
		return err
	}
	// Few viewers have Liberation Sans. Arial and Helvetica share its metrics.
	const family = `"font-family:Liberation Sans`
	_, err := w.Write(bytes.ReplaceAll(svg.Bytes(), []byte(family), []byte(family+",Arial,Helvetica,sans-serif")))
	return err
}

func (p *page) draw(paper draw.Canvas) {
	paper.SetColor(color.White)
	paper.Fill(paper.Path())
	paper = draw.Crop(paper, margin, -margin, margin, -margin)

	title := textStyle(14, ink)
	title.Font.Size *= min(1, paper.Size().X/max(1, title.Width(p.title)))
	title.YAlign = draw.YTop
	paper.FillText(title, vg.Point{X: paper.Min.X, Y: paper.Max.Y}, p.title)
	paper.Max.Y -= titleHeight
	for _, note := range slices.Backward(p.notes) {
		paper.FillText(textStyle(9, mutedInk), paper.Min, note)
		paper.Min.Y += noteHeight
	}
	for _, panel := range p.panels {
		paper.Max.X = paper.Min.X + panel.width
		panel.draw(paper)
		paper.Min.X = paper.Max.X + margin
	}
}

func (p panel) draw(area draw.Canvas) {
	if len(p.legend) > 0 {
		area = p.drawLegend(area)
	}
	area.Max.X -= p.rightMargin
	p.chart.Draw(area)
}

// drawLegend lays the legend out in a line above the chart, where it can hide
// no data, and returns the area that is left.
func (p panel) drawLegend(area draw.Canvas) draw.Canvas {
	const sampleWidth, lineHeight, gap = 14, 12, 5
	style := textStyle(10, ink)
	style.YAlign = draw.YCenter
	sample := area
	sample.Min.Y = area.Max.Y - lineHeight
	for _, entry := range p.legend {
		sample.Max.X = sample.Min.X + sampleWidth
		entry.sample.Thumbnail(&sample)
		area.FillText(style, vg.Point{X: sample.Max.X + gap, Y: sample.Center().Y + 1}, entry.name)
		sample.Min.X = sample.Max.X + widthOf(style, entry.name) + 3*gap
	}
	area.Max.Y -= legendHeight
	return area
}
