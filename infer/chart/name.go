package chart

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgeps"
	"gonum.org/v1/plot/vg/vgtex"
)

// printable writes what has no glyph, line breaks aside, as Go does in a string:
// "\x1b". XML has no way to hold most control characters, or bytes that are not UTF-8.
func printable(name string) string {
	var b strings.Builder
	for name != "" {
		r, size := utf8.DecodeRuneInString(name)
		switch {
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&b, `\x%02x`, name[0])
		case r == '\n' || strconv.IsGraphic(r):
			b.WriteRune(r)
		default:
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
		name = name[size:]
	}
	return b.String()
}

// gonum/plot escapes text for SVG and PDF, but copies it into PostScript and TeX, where it is code.
var (
	postScript = strings.NewReplacer(`\`, `\\`, `(`, `\(`, `)`, `\)`)
	teX        = strings.NewReplacer(`\`, `\textbackslash{}`, `~`, `\textasciitilde{}`, `^`, `\textasciicircum{}`,
		`{`, `\{`, `}`, `\}`, `$`, `\$`, `&`, `\&`, `#`, `\#`, `%`, `\%`, `_`, `\_`)
)

// verbatim returns a canvas that draws on c, and shows text as it is in every format.
func verbatim(c vg.Canvas) vg.Canvas {
	for page := c; ; {
		switch inner := page.(type) {
		case draw.Canvas:
			page = inner.Canvas
		case *draw.Canvas:
			page = inner.Canvas
		case *vgeps.Canvas:
			return escaping{c, postScript}
		case *vgtex.Canvas:
			return escaping{c, teX}
		default:
			return c
		}
	}
}

type escaping struct {
	vg.Canvas
	escapes *strings.Replacer
}

// FillString implements vg.Canvas.
func (c escaping) FillString(face font.Face, at vg.Point, s string) {
	c.Canvas.FillString(face, at, c.escapes.Replace(s))
}

// nameHandler draws one label verbatim. Any that the user puts in its place may hold TeX.
type nameHandler struct {
	text.Handler
	label string
}

// Draw implements text.Handler.
func (h nameHandler) Draw(c vg.Canvas, s string, style text.Style, at vg.Point) {
	if s == h.label {
		c = verbatim(c)
	}
	h.Handler.Draw(c, s, style, at)
}
