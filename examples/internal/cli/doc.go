// Package cli is what the examples share as commands: flags to read a user's
// file, a progress bar, and errors worded for a command line.
package cli
