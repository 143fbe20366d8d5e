package chart

import (
	"image"

	"github.com/NimbleMarkets/ntcharts/canvas"

	"github.com/mfgtop/mfgtop/internal/ui/picture"
)

// Probe is a point of a map that is being read, and an agent that is followed.
type Probe struct {
	At, Agent picture.Point
	Course    [][]picture.Point
}

// These are in reverse video, which tells them from the ramp.
const probeLetter, agentLetter = '+', '@'

// ProbeKeys are the marks of the point and of the agent, for a legend.
func (d *Drawer) ProbeKeys() (point, agent string) {
	style := d.theme.Strong.Reverse(true)
	return style.Render(string(probeLetter)), style.Render(string(agentLetter))
}

func (d *Drawer) probe(c *canvas.Model, area image.Rectangle, x, y Axis, p *Probe) {
	if p == nil {
		return
	}
	d.trace(c, area, x, y, Series{Lines: p.Course, Style: d.theme.Strong})
	mark(c, area, x, y, p.Agent, agentLetter, d.theme.Strong.Reverse(true))
	mark(c, area, x, y, p.At, probeLetter, d.theme.Strong.Reverse(true))
}
