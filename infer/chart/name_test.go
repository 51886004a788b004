package chart_test

import (
	"encoding/xml"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/plot"

	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/infer/chart"
)

// named returns each chart that shows a name: Profile, then Estimates.
func named(t *testing.T, name string) []*plot.Plot {
	e := estimate(name, 1, 0.5, 1.5)
	profile, err := chart.Profile(infer.Curve{Estimate: e, Values: []float64{0, 1, 2}, LogLiks: []float64{-4, 0, -4}, Cutoff: -2})
	require.NoError(t, err)
	estimates, err := chart.Estimates([]infer.Estimate{e})
	require.NoError(t, err)
	return []*plot.Plot{profile, estimates}
}

func render(t *testing.T, p *plot.Plot, format string) string {
	w, err := p.WriterTo(width, height, format)
	require.NoError(t, err)
	var b strings.Builder
	_, err = w.WriteTo(&b)
	require.NoError(t, err)
	return b.String()
}

func TestAnyNameGivesWellFormedSVG(t *testing.T) {
	for name, want := range map[string]string{
		"a\x00b":       `a\x00b`,
		"\x1b[31mred":  `\x1b[31mred`,
		"caf\xe9":      `caf\xe9`,
		"\uffff\u202e": `\uffff\u202e`,
		`<b>&"]]>'`:    `<b>&"]]>'`,
		"β σ² я":       "β σ² я",
	} {
		for _, p := range named(t, name) {
			var svg struct {
				Texts []string `xml:"g>text"`
			}
			require.NoError(t, xml.Unmarshal([]byte(render(t, p, "svg")), &svg), "%q", name)
			assert.Contains(t, svg.Texts, want)
			assert.Contains(t, record(t, p).texts, want, "every format is given the same text")
		}
	}
}

func TestLettersThatTheFontLacksAreEscaped(t *testing.T) {
	escaped, blank := named(t, `β\u65e5\u672c\u8a9e`), named(t, "β")
	for i, p := range named(t, "β日本語") {
		assert.Contains(t, render(t, p, "svg"), "β日本語")
		assert.True(t, render(t, p, "png") == render(t, escaped[i], "png"), "the picture is that of the escapes")
		assert.False(t, render(t, p, "png") == render(t, blank[i], "png"))
	}
}

func TestNamesAreNotCode(t *testing.T) {
	for _, p := range named(t, `a) \b_{1} 5% $&#^~`) {
		assert.Contains(t, render(t, p, "eps"), `(a\) \\b_{1} 5% $&#^~) show`)
		assert.Contains(t, render(t, p, "tex"), `a) \textbackslash{}b\_\{1\} 5\% \$\&\#\textasciicircum{}\textasciitilde{}}`)
	}
}

func TestAUsersOwnLabelMayBeTeX(t *testing.T) {
	profile := named(t, "mu_1")[0]
	profile.X.Label.Text = `$\mu_1$`
	assert.Contains(t, render(t, profile, "tex"), `$\mu_1$`)
}
