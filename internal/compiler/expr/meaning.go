package expr

import "gorgonia.org/gorgonia"

// SetMeaning attaches to n, which [Apply] has just returned, what a higher layer knows of it. Nothing here reads that.
func SetMeaning(n *gorgonia.Node, meaning any) { n.Op().(*op).meaning = meaning }

// Meaning returns what [SetMeaning] attached to n, or nil.
func Meaning(n *gorgonia.Node) any {
	if o, ours := n.Op().(*op); ours {
		return o.meaning
	}
	return nil
}
