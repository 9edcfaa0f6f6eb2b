// Package facts lets a mounted protocol tell package contract what its callers rely on, beyond the methods' own names
// and types: a namespace, an error's number, the name of a tool. Neither package imports the other.
//
// # Stating facts
//
// A protocol wraps its handler in a [Mount] before it gives it to the server, and contract finds the Mount among the
// server's handlers. Mount.Facts returns a tree of [Fact] values, which usually has two kinds of leaf:
//
//	facts.Fact{Subject: "method Calc.Add", Method: m}        // a name that must go on leading to m
//	facts.Fixed("namespace", "the namespace", namespace, fix) // a value that must not change
//
// A value that may change in one direction, such as a limit, needs a Compare function of its own. The file facts.go of
// package jsonrpc is a short and complete example.
//
// # How they are checked
//
// Contract stores each fact's subject, values and method in the snapshot. A later check walks the stored tree, and for
// each stored fact:
//
//  1. finds the current fact with the same subject, or else asks the parent's Resolve for one;
//  2. checks that its Method is the successor of the method that was stored;
//  3. passes the stored values to its Compare;
//  4. goes on to the stored parts, unless it has found a break.
//
// Subjects and values therefore end up in users' repositories. They are a stored format, and their wording must never
// change.
package facts
