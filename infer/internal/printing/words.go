package printing

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/paramcook/paramcook/internal/numbers"
)

// mostNames is the longest list in a message.
const mostNames = 20

// List joins words as a sentence does.
func List(words []string) string {
	if len(words) > mostNames {
		words = append(words[:mostNames:mostNames], fmt.Sprintf("%d more", len(words)-mostNames))
	}
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " and " + words[last]
	}
	return strings.Join(words, "")
}

// Names is List for the user's names, which are quoted if a terminal would not show them as they are.
func Names(names []string) string {
	printable := make([]string, len(names))
	for i, name := range names {
		printable[i] = numbers.Printable(name)
	}
	return List(printable)
}

// Plural writes a count with its noun.
func Plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
