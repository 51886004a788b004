// Package axes makes empty plots whose axes read well at any magnitude.
package axes
