package main

import (
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"spillway/config"
	"spillway/internal/access"
	"spillway/internal/access/audit"
	"spillway/internal/words"
)

const passwordHelp = "The password is asked for at a terminal, and is otherwise the first line of standard input."

// userJob is one run of a user command.
type userJob struct {
	cmd    *cobra.Command
	config *config.Config
	name   string
	role   access.Role
}

func userCommand() *cobra.Command {
	add := userSubcommand("add NAME --role ROLE", "Add a person, who signs in with a password", 1, userJob.add)
	add.Long, add.Example = add.Short+".\n"+passwordHelp, `  spillway user add "Ana Reyes" --role call_taker`
	token := userSubcommand("token NAME --role ROLE", "Add a program, and print its token this once", 1, userJob.token)
	token.Example = "  spillway user token cad --role viewer > cad.token"
	for _, cmd := range []*cobra.Command{add, token} {
		cmd.Flags().String("role", "", "the `ROLE`: viewer, call_taker or supervisor")
		_ = cmd.MarkFlagRequired("role") // it has just been made
	}
	password := userSubcommand("password NAME", "Change a person's password, which ends their sessions", 1, userJob.password)
	password.Long = password.Short + ".\n" + passwordHelp
	return group("user", "Manage who may sign in, while the daemon runs", add, token, password,
		userSubcommand("list", "List the people and the programs", 0, userJob.list),
		userSubcommand("role NAME ROLE", "Change a role to viewer, call_taker or supervisor", 2, userJob.setRole),
		userSubcommand("remove NAME", "Remove a person, or revoke a program's token", 1, userJob.remove))
}

func userSubcommand(use, short string, arguments int, run func(userJob) error) *cobra.Command {
	var file configFlag
	cmd := &cobra.Command{Use: use, Short: short, Args: cobra.ExactArgs(arguments)}
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		job := userJob{cmd: cmd}
		if flag := cmd.Flags().Lookup("role"); flag != nil {
			args = append(args, flag.Value.String())
		}
		if len(args) > 0 {
			job.name = args[0]
		}
		if len(args) > 1 {
			if job.role, err = access.ParseRole(args[1]); err != nil {
				return usageError{fmt.Errorf("%.40q is no role: %w", args[1], err)}
			}
		}
		if job.config, err = file.load(); err != nil {
			return err
		}
		return run(job)
	}
	file.add(cmd)
	return cmd
}

func (j userJob) add() error {
	hash, err := j.newPassword(func(users access.Users) error { return users.Vacant(j.name) })
	if err != nil {
		return err
	}
	return j.change("added, as a "+j.role.InWords(), func(users *access.Users) error {
		return users.Add(access.User{Name: j.name, Role: j.role, Password: hash})
	})
}

func (j userJob) token() error {
	token, kept := access.NewToken()
	err := j.change("added, as a "+j.role.InWords()+"; keep its token, which cannot be shown again", func(users *access.Users) error {
		return users.Add(access.User{Name: j.name, Role: j.role, Token: kept})
	})
	if err == nil {
		_, err = fmt.Fprintln(j.cmd.OutOrStdout(), token)
	}
	return err
}

func (j userJob) password() error {
	person := func(users access.Users) (*access.User, error) {
		u, err := users.Find(j.name)
		if err == nil && u.IsProgram() {
			err = fmt.Errorf("%s is a program, and has no password: for a new token, remove it and run \"spillway user token\"", u.Name)
		}
		return u, err
	}
	hash, err := j.newPassword(func(users access.Users) error { _, err := person(users); return err })
	if err != nil {
		return err
	}
	return j.change("has a new password, and must sign in again", func(users *access.Users) error {
		u, err := person(*users)
		if err == nil {
			u.Password = hash
		}
		return err
	})
}

func (j userJob) setRole() error {
	return j.change("is now a "+j.role.InWords(), func(users *access.Users) error {
		u, err := users.Find(j.name)
		if err == nil {
			u.Role = j.role
		}
		return err
	})
}

func (j userJob) remove() error {
	return j.change("removed", func(users *access.Users) error { return users.Remove(j.name) })
}

func (j userJob) list() error {
	users, err := access.ReadUsers(j.config.DataDir)
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(j.cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "NAME\tROLE\tSIGNS IN BY")
	for _, u := range users {
		fmt.Fprintf(table, "%s\t%s\t%s\n", u.Name, u.Role, map[bool]string{false: "password", true: "token"}[u.IsProgram()])
	}
	return table.Flush()
}

// newPassword asks for none until it is known to be of use.
func (j userJob) newPassword(possible func(access.Users) error) (hash string, err error) {
	users, err := access.ReadUsers(j.config.DataDir)
	if err != nil {
		return "", err
	}
	if err := possible(users); err != nil {
		return "", err
	}
	password, err := readPassword(j.cmd)
	if err != nil {
		return "", err
	}
	return access.HashPassword(j.name, password)
}

func (j userJob) change(result string, change func(*access.Users) error) error {
	err := access.ChangeUsers(j.config.DataDir, change)
	entry := audit.Entry{Detail: words.Join(" as ", j.name, string(j.role)), Outcome: audit.Done}
	if err != nil {
		entry.Outcome = audit.Failed
	}
	if noteInTrail(j.cmd, j.config, entry); err != nil {
		return err
	}
	noteTo(j.cmd)(j.name + ": " + result)
	if j.config.HTTP == nil || !j.config.HTTP.SignIn {
		noteTo(j.cmd)("note: users count for nothing until the configuration sets http.sign_in to true")
	}
	return nil
}
