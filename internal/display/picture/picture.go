package picture

import (
	"bytes"
	"fmt"
	"image/png"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// Save is p.Save, except that a PNG has a margin and twice the resolution, and
// that an unknown format leaves no empty file behind.
func Save(p *plot.Plot, width, height vg.Length, path string) error {
	var b bytes.Buffer
	if format := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")); format == "png" {
		const margin = 8
		c := vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(2*vgimg.DefaultDPI))
		p.Draw(draw.Crop(draw.New(c), margin, -margin, margin, -margin))
		if err := (&png.Encoder{CompressionLevel: png.BestCompression}).Encode(&b, c.Image()); err != nil {
			return err
		}
	} else if w, err := p.WriterTo(width, height, format); err != nil {
		return fmt.Errorf("cannot save %q: %w; end the name with .png, .svg or .pdf", path, err)
	} else if _, err := w.WriteTo(&b); err != nil {
		return err
	}
	return os.WriteFile(path, b.Bytes(), 0o666)
}
