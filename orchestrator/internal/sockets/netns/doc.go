// Package netns has what the users of Linux's sockets share: namespaces and addresses.
package netns
