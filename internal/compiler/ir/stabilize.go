package ir

// Textbooks print the logistic likelihood with log(1 + eˣ), log p and log(1 − p).
// Taken literally these overflow, or lose every digit, in the rows that are fitted
// best. This file recognises their usual spellings and computes them by Log1pExp.

// stabilized returns a stable form of e of args, or nil if it knows none.
func (e *Elementwise) stabilized(args []*Node) *Node {
	switch e {
	case &Log:
		return stableLog(args[0])
	case &Log1p:
		if x := exponent(args[0]); x != nil {
			return Log1pExp.Of(x)
		}
		if p, _ := operands(args[0], &Neg); p != nil {
			return stableLog(p.Num(1).Sub(p))
		}
	case &XLogY:
		if log := stableLog(args[1]); log != nil {
			return MulZero.Of(args[0], log)
		}
	}
	return nil
}

// stableLog returns log y if y is 1 + eˣ or a logistic probability, and otherwise nil.
func stableLog(y *Node) *Node {
	if x := onePlusExp(y); x != nil {
		return Log1pExp.Of(x)
	}
	if x := logit(y); x != nil {
		return Log1pExp.Of(x.Neg()).Neg()
	}
	return nil
}

// logit returns x if p is Expit(x), 1/(1 + e⁻ˣ), eˣ/(1 + eˣ) or 1 minus the
// same of −x, and otherwise nil.
func logit(p *Node) *Node {
	if x, _ := operands(p, &Expit); x != nil {
		return x
	}
	if one, q := operands(p, &Sub); one != nil && isOne(one) {
		if x := logit(q); x != nil {
			return x.Neg()
		}
	}
	if top, bottom := operands(p, &Div); top != nil {
		switch x := onePlusExp(bottom); {
		case x == nil:
		case isOne(top):
			return x.Neg()
		case exponent(top) == x:
			return x
		}
	}
	return nil
}

// onePlusExp returns x if y is 1 + eˣ or eˣ + 1, and otherwise nil.
func onePlusExp(y *Node) *Node {
	switch a, b := operands(y, &Add); {
	case a == nil:
	case isOne(a):
		return exponent(b)
	case isOne(b):
		return exponent(a)
	}
	return nil
}

// exponent returns x if y is eˣ, and otherwise nil.
func exponent(y *Node) *Node {
	x, _ := operands(y, &Exp)
	return x
}

func isOne(n *Node) bool { return compact(n).IsNum(1) }

// operands returns the first and last operands of n if it applies e, and otherwise nil.
func operands(n *Node, e *Elementwise) (first, last *Node) {
	if n = compact(n); n.Op != e {
		return nil, nil
	}
	return n.Args[0], n.Args[len(n.Args)-1]
}
