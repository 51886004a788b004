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
	"gonum.org/v1/plot/vg/vgsvg"
	"gonum.org/v1/plot/vg/vgtex"
)

// printable writes what is not graphic, line breaks aside, as Go does in a string:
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

// pageOf returns the canvas of the file that c draws in.
func pageOf(c vg.Canvas) vg.Canvas {
	switch inner := c.(type) {
	case draw.Canvas:
		return pageOf(inner.Canvas)
	case *draw.Canvas:
		return pageOf(inner.Canvas)
	}
	return c
}

// verbatim returns a canvas that draws on c, and shows text as it is in every format.
func verbatim(c vg.Canvas) vg.Canvas {
	switch pageOf(c).(type) {
	case *vgeps.Canvas:
		return escaping{c, postScript}
	case *vgtex.Canvas:
		return escaping{c, teX}
	}
	return c
}

// inFont writes the characters that a font lacks as their escapes, such as \u65e5. They would be left blank.
func inFont(name string, h text.Handler, f font.Font) string {
	face := h.Cache().Lookup(f, f.Size).Face
	if face == nil {
		return name
	}
	var b strings.Builder
	for _, r := range name {
		if glyph, _ := face.GlyphIndex(nil, r); glyph == 0 && r != '\n' {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// legible is [inFont], except in the formats whose readers bring their own fonts.
func legible(name string, c vg.Canvas, style text.Style) string {
	switch pageOf(c).(type) {
	case *vgsvg.Canvas, *vgtex.Canvas:
		return name
	}
	return inFont(name, style.Handler, style.Font)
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
		c, s = verbatim(c), legible(s, c, style)
	}
	h.Handler.Draw(c, s, style, at)
}
