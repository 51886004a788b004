// Package mapparts holds the pieces that a map in package functions shares with
// its log-Jacobian in package param. All of them build graph nodes, work on
// the last axis or two, and keep any leading axes.
package mapparts
