// Package docs holds the manual, and the tests that keep its code and claims true.
package docs
