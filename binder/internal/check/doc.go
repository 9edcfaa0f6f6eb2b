// Package check validates bound values by their validate tags, whose rules are those of go-playground/validator.
//
// It does not hand the validator a whole struct. It walks structs, lists and maps itself, so that it can name parameters
// as callers do, look inside lists without dive, and stop after a number of failures.
//
// [Compile] turns a graph of package shape into a tree of steps. A step is a function that checks one value, and calls the
// steps of its parts. A part without rules has no step, and so costs nothing. A value's own rules are checked in one of
// three ways:
//
//   - The quick check is a compiled form of the common rules, such as required and min. It can only say "surely valid",
//     so a good request seldom reaches the validator.
//   - The full check asks the validator, which decides whatever the quick check leaves open. Every failure of an
//     ordinary rule comes from it.
//   - A special test stands in for the validator where that would look at the wrong thing: email on a nullable string,
//     which it sees as a struct, or gtfield on two decimals.
//
// The files:
//
//	check.go     the walk over types, which builds the steps
//	steps.go     steps for pointers, wrappers, lists and maps
//	quick.go     the quick check, with email.go
//	full.go      the full check
//	tryout.go    finds bad rules at compile time
//	wrapped.go   chooses the special tests, and has those for rules such as required
//	value.go     special tests of the value that a type stands for
//	order.go     special tests that compare two fields
//	message.go   words a broken rule for the caller
package check
