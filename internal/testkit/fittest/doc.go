// Package fittest compares fits with the reference fits of package fixture.
package fittest
