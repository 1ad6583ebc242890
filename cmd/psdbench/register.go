package main

import "github.com/spf13/cobra"

func register(func() *cobra.Command) {}
