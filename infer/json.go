package infer

import (
	"encoding/json"
	"fmt"
	"math"
)

// MarshalJSON writes an object with the fields' names as keys. JSON has no NaN or
// infinities, so they become the strings "NaN", "Infinity" and "-Infinity".
func (e Estimate) MarshalJSON() ([]byte, error) { return json.Marshal(e.wire()) }

// UnmarshalJSON reverses [Estimate.MarshalJSON] bit for bit, except that every NaN
// comes back as math.NaN(). It also reads null in place of a number as NaN.
func (e *Estimate) UnmarshalJSON(text []byte) error {
	w := e.wire()
	if err := json.Unmarshal(text, &w); err != nil {
		return err
	}
	*e = Estimate{w.Name, float64(w.Value), float64(w.StdErr), float64(w.Lower), float64(w.Upper)}
	return nil
}

type estimateJSON struct {
	Name                        string
	Value, StdErr, Lower, Upper jsonFloat
}

func (e Estimate) wire() estimateJSON {
	return estimateJSON{e.Name, jsonFloat(e.Value), jsonFloat(e.StdErr), jsonFloat(e.Lower), jsonFloat(e.Upper)}
}

// MarshalJSON writes numbers as [Estimate.MarshalJSON] does.
func (t Test) MarshalJSON() ([]byte, error) { return json.Marshal(t.wire()) }

// UnmarshalJSON reads numbers as [Estimate.UnmarshalJSON] does.
func (t *Test) UnmarshalJSON(text []byte) error {
	w := t.wire()
	if err := json.Unmarshal(text, &w); err != nil {
		return err
	}
	*t = Test{float64(w.Statistic), w.DF, float64(w.PValue)}
	return nil
}

type testJSON struct {
	Statistic jsonFloat
	DF        int
	PValue    jsonFloat
}

func (t Test) wire() testJSON { return testJSON{jsonFloat(t.Statistic), t.DF, jsonFloat(t.PValue)} }

// MarshalJSON writes numbers as [Estimate.MarshalJSON] does.
func (c Curve) MarshalJSON() ([]byte, error) { return json.Marshal(c.wire()) }

// UnmarshalJSON reads numbers as [Estimate.UnmarshalJSON] does.
func (c *Curve) UnmarshalJSON(text []byte) error {
	w := c.wire()
	if err := json.Unmarshal(text, &w); err != nil {
		return err
	}
	*c = Curve{w.Estimate, recast[float64](w.Values), recast[float64](w.LogLiks), float64(w.Cutoff)}
	return nil
}

type curveJSON struct {
	Estimate        Estimate
	Values, LogLiks []jsonFloat
	Cutoff          jsonFloat
}

func (c Curve) wire() curveJSON {
	return curveJSON{c.Estimate, recast[jsonFloat](c.Values), recast[jsonFloat](c.LogLiks), jsonFloat(c.Cutoff)}
}

// MarshalJSON writes numbers as [Estimate.MarshalJSON] does.
func (c Contribution) MarshalJSON() ([]byte, error) { return json.Marshal(c.wire()) }

// UnmarshalJSON reads numbers as [Estimate.UnmarshalJSON] does.
func (c *Contribution) UnmarshalJSON(text []byte) error {
	w := c.wire()
	if err := json.Unmarshal(text, &w); err != nil {
		return err
	}
	*c = Contribution{w.Rows, float64(w.LogLik), recast[float64](w.Gradient), recast[float64](w.Hessian), recast[float64](w.ScoreProducts)}
	return nil
}

type contributionJSON struct {
	Rows                             int
	LogLik                           jsonFloat
	Gradient, Hessian, ScoreProducts []jsonFloat
}

func (c Contribution) wire() contributionJSON {
	return contributionJSON{c.Rows, jsonFloat(c.LogLik), recast[jsonFloat](c.Gradient), recast[jsonFloat](c.Hessian), recast[jsonFloat](c.ScoreProducts)}
}

// MarshalJSON writes numbers as [Estimate.MarshalJSON] does.
func (p Progress) MarshalJSON() ([]byte, error) { return json.Marshal(p.wire()) }

// UnmarshalJSON reads numbers as [Estimate.UnmarshalJSON] does.
func (p *Progress) UnmarshalJSON(text []byte) error {
	w := p.wire()
	if err := json.Unmarshal(text, &w); err != nil {
		return err
	}
	*p = Progress{w.Iterations, float64(w.LogLik), recast[float64](w.Reals)}
	return nil
}

type progressJSON struct {
	Iterations int
	LogLik     jsonFloat
	Reals      []jsonFloat
}

func (p Progress) wire() progressJSON {
	return progressJSON{p.Iterations, jsonFloat(p.LogLik), recast[jsonFloat](p.Reals)}
}

// MarshalJSON writes numbers as [Estimate.MarshalJSON] does.
func (c Concern) MarshalJSON() ([]byte, error) { return json.Marshal(c.wire()) }

// UnmarshalJSON reads numbers as [Estimate.UnmarshalJSON] does.
func (c *Concern) UnmarshalJSON(text []byte) error {
	w := c.wire()
	if err := json.Unmarshal(text, &w); err != nil {
		return err
	}
	*c = Concern{w.Name, w.Direction, float64(w.Limit)}
	return nil
}

type concernJSON struct {
	Name      string
	Direction int
	Limit     jsonFloat
}

func (c Concern) wire() concernJSON { return concernJSON{c.Name, c.Direction, jsonFloat(c.Limit)} }

// jsonFloat is a float64 whose every value can be written as JSON. The spellings
// are those of Protocol Buffers, which Python's float and JavaScript's Number read.
type jsonFloat float64

func (v jsonFloat) MarshalJSON() ([]byte, error) {
	switch v := float64(v); {
	case math.IsNaN(v):
		return []byte(`"NaN"`), nil
	case math.IsInf(v, 1):
		return []byte(`"Infinity"`), nil
	case math.IsInf(v, -1):
		return []byte(`"-Infinity"`), nil
	default:
		return json.Marshal(v)
	}
}

func (v *jsonFloat) UnmarshalJSON(text []byte) error {
	switch string(text) {
	case `"NaN"`, "null":
		*v = jsonFloat(math.NaN())
	case `"Infinity"`:
		*v = jsonFloat(math.Inf(1))
	case `"-Infinity"`:
		*v = jsonFloat(math.Inf(-1))
	default:
		if json.Unmarshal(text, (*float64)(v)) != nil {
			return fmt.Errorf(`infer: the JSON value %.40s is not a float64, "NaN", "Infinity" or "-Infinity"`, text)
		}
	}
	return nil
}

// recast copies numbers into another type. Nil stays nil.
func recast[To, From ~float64](from []From) []To {
	if from == nil {
		return nil
	}
	to := make([]To, len(from))
	for i, v := range from {
		to[i] = To(v)
	}
	return to
}
