// Package tasks holds the code of the manual's pages on dependencies, sessions, moving from Gin and API versions. It is in
// this module because those pages use other people's libraries.
package tasks
