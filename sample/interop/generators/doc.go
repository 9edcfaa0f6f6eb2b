// Package generators tries the OpenAPI document on Redocly, ogen, oapi-codegen, hey-api and openapi-typescript. Each
// generated client calls a service that has many kinds of type. The tools from npm need "npm ci" here.
package generators
