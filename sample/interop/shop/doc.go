// Package shop runs the sample as a process, and calls it with other people's clients and validators.
package shop
