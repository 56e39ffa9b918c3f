package main

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"github.com/spf13/cobra"

	"trunklab/cmd/trunklab/internal/console"
	"trunklab/dashboards/wireshark"
)

func wiresharkCommand(con *console.Console) *cobra.Command {
	var toOutput bool
	cmd := &cobra.Command{
		Use:   "wireshark",
		Short: "Install the Wireshark dissector",
		Long: `Installs a Lua dissector for trunking RRC and MAC, T1AP and the trunking NAS
in your folder of Wireshark plug-ins. Run it again after an upgrade of trunklab.`,
		Example: `  trunklab wireshark
  trunklab wireshark --print > trunklab.lua && tshark -X lua_script:trunklab.lua -r capture.pcapng`,
		Args: atMost(0, "no arguments"),
		RunE: func(cmd *cobra.Command, _ []string) error {
			script, err := wireshark.Dissector()
			switch {
			case err != nil:
			case toOutput:
				_, err = cmd.OutOrStdout().Write(script)
			default:
				err = installDissector(con, script)
			}
			if err != nil {
				return exitError{exitCouldNotRun, err}
			}
			return nil
		},
	}
	cmd.Flags().BoolVar(&toOutput, "print", false, "write it to standard output instead")
	return cmd
}

func installDissector(con *console.Console, script []byte) error {
	dir, err := pluginFolder()
	path := filepath.Join(dir, "trunklab.lua")
	if err == nil {
		err = replaceScript(path, script)
	}
	if err != nil {
		return fmt.Errorf("the dissector was not installed: %w\nUse --print to put it elsewhere", err)
	}
	con.Printf("Installed %s", path)
	con.Printf("If Wireshark is running, choose Analyze > Reload Lua Plugins.")
	if os.Geteuid() == 0 {
		con.Printf("It is installed for root alone, for whom some builds of Wireshark load no Lua.")
	}
	return nil
}

// pluginFolder returns what "tshark -G folders" calls Personal Lua Plugins.
func pluginFolder() (string, error) {
	if runtime.GOOS == "windows" {
		appData, err := os.UserConfigDir()
		return filepath.Join(appData, "Wireshark", "plugins"), err
	}
	home, err := os.UserHomeDir()
	return filepath.Join(home, ".local", "lib", "wireshark", "plugins"), err
}

// replaceScript writes a script in one step, over nothing but an earlier version.
func replaceScript(path string, script []byte) error {
	firstLine, _, _ := bytes.Cut(script, []byte("\n"))
	if old, err := os.ReadFile(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	} else if len(old) > 0 && !bytes.HasPrefix(old, firstLine) {
		return fmt.Errorf("%s was not written by trunklab: rename or remove it", path)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	draft := fmt.Sprintf("%s.%d.tmp", path, os.Getpid())
	err := os.WriteFile(draft, script, 0o644)
	if err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft)
	}
	return err
}
