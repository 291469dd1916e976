using System.Globalization;
using System.Text.RegularExpressions;

namespace Pupl.Cli.Tests.Locks;

public sealed class LockTests : IDisposable
{
    private const string Spec = "study.pupl", Data = "cigarettes.csv", Lock = "study.pupl.lock";
    private const string Text = Shell.Spec + "infer bootstrap(draws=99)\n";

    private readonly Shell shell = Shell.With(Text);

    public LockTests() => shell.Run("lock", Spec).Succeeded();

    public void Dispose() => shell.Dispose();

    /// <summary>Users hold files like this one. If it fails, mend the code: the fixture is never renewed.</summary>
    [Fact]
    public void A_lock_of_format_1_still_verifies() => Assert.EndsWith(
        "numbers match the lock.\n",
        shell.Run("verify", Repository.PathOf("tests/Pupl.Cli.Tests/Locks/format-1/study.pupl")).Succeeded().Output);

    [Fact]
    public void Locking_again_on_other_threads_gives_the_same_file()
    {
        string first = Read(Lock);

        shell.Run("lock", Spec, "--threads", "1").Succeeded();

        Assert.Equal(first, Read(Lock));
        Assert.DoesNotContain(shell.Folder.Folder, first);
    }

    [Theory]
    [InlineData("outcome sales", "# Packs per head.\n\noutcome   sales # not revenue")]
    [InlineData("outcome sales\ntreat \"California\" from 1989", "treat \"California\" from 1989; outcome sales")]
    [InlineData(" on controls", "; level 0.95; seed 1")]
    public void What_leaves_the_plan_alone_passes(string old, string now)
    {
        Edit(Spec, old, now);

        Assert.Contains("match the lock", shell.Run("verify", Spec).Succeeded().Output);
    }

    [Fact]
    public void Comments_and_spacing_within_braces_pass()
    {
        Edit(Spec, "outcome sales", "outcome { Log(sales)*100 }");
        shell.Run("lock", Spec).Succeeded();

        Edit(Spec, "Log(sales)*100", "Log( sales ) # in per cent\n * 100");

        shell.Run("verify", Spec).Succeeded();
    }

    [Fact]
    public void A_checkout_with_other_line_ends_passes()
    {
        Assert.All([Spec, Data, Lock], file => Edit(file, "\n", "\r\n"));

        shell.Run("verify", Spec).Succeeded();
    }

    [Fact]
    public void One_changed_cell_fails_and_names_the_file_and_the_number()
    {
        Edit(Data, Row("California,1992"), Row("California,1992").Replace("67.5", "67.9"));

        string output = Differs();

        Assert.StartsWith("The data changed: \"cigarettes.csv\"\nThe results changed:\n", output);
        Assert.Matches(@"H_C ""California"" 1989\.\.1992: estimate was -5\.\d+, is -5\.\d+ \(\+0\.1\)", output);
    }

    [Fact]
    public void A_cell_that_the_spec_does_not_use_fails_too()
    {
        Edit(Data, Row("Utah,1970"), Row("Utah,1970") + "1");

        Assert.Equal("The data changed: \"cigarettes.csv\"\nThe locked results are the same.\n", Differs());
    }

    [Fact]
    public void Data_from_the_command_line_is_named_as_given()
    {
        shell.Folder.Write("other.csv", Read(Data));
        shell.Run("verify", Spec, "--data", "other.csv").Succeeded();

        Edit("other.csv", "Utah", "Deseret");

        Assert.StartsWith("The data changed: other.csv\n", Differs("--data", "other.csv"));
    }

    [Fact]
    public void A_changed_statement_is_shown()
    {
        Edit(Spec, "ar(1)", "ar(2)");

        Assert.StartsWith(
            "The spec changed:\n  - correct direct ar(1)\n  + correct direct ar(2)\nThe results changed:", Differs());
    }

    [Theory]
    [InlineData(1e-7, 0)]
    [InlineData(1e-5, 1)]
    public void Only_the_last_digits_may_differ(double share, int code)
    {
        string locked = Regex.Match(Read(Lock), "estimate ([^,]+)").Groups[1].Value;
        double moved = double.Parse(locked, CultureInfo.InvariantCulture) * (1 + share);
        Edit(Lock, $"estimate {locked}", FormattableString.Invariant($"estimate {moved}"));

        var exit = shell.Run("verify", Spec);

        Assert.Equal(code, exit.Code);
        Assert.Equal(code == 1, exit.Output.StartsWith("The spec and the data are the same, but", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("format 1", "format 2", "needs a later release")]
    [InlineData("pupl lock format", "something else", "not a lock file")]
    [InlineData("[data]", "<<<<<<< HEAD\n[data]", "is damaged")]
    [InlineData("cells 4", "cells four", "is damaged")]
    public void A_lock_that_cannot_be_read_says_why(string old, string now, string reason)
    {
        Edit(Lock, old, now);

        var exit = shell.Run("verify", Spec);

        Assert.Equal(1, exit.Code);
        Assert.Matches($"PUPL4111.*{reason}", exit.Error);
    }

    [Fact]
    public void A_missing_lock_fails()
    {
        File.Delete(shell.Folder.PathOf(Lock));

        Assert.Contains("Write it with `pupl lock study.pupl`", shell.Run("verify", Spec).Error);
    }

    [Fact]
    public void Neither_a_foreign_file_nor_a_good_lock_is_lost()
    {
        string good = Read(Lock);
        shell.Folder.Write(Spec, Text + "analysis \"a\"\nanalysis \"b\"; treat \"California\" from 1964");
        Assert.Equal((1, good), (shell.Run("lock", Spec).Code, Read(Lock)));

        shell.Folder.Write(Spec, Text);
        shell.Folder.Write(Lock, "mine");
        Assert.Equal((1, "mine"), (shell.Run("lock", Spec).Code, Read(Lock)));
    }

    [Fact]
    public void A_name_that_looks_like_a_line_of_the_lock_survives()
    {
        Assert.All([Spec, Data], file => Edit(file, "California", "[data]: p 1 # x"));

        shell.Run("lock", Spec).Succeeded();

        shell.Run("verify", Spec).Succeeded();
    }

    [Fact]
    public void A_simulation_is_locked_by_its_measures()
    {
        shell.Folder.Write(Spec, "simulate factor(post=2); replications 8; model did; infer normal; test H_B; seed 1");
        shell.Run("lock", Spec).Succeeded();
        shell.Run("verify", Spec).Succeeded();

        Edit(Spec, "seed 1", "seed 2");

        Assert.Contains("\"best\" average: mse was", Differs());
    }

    private string Read(string file) => File.ReadAllText(shell.Folder.PathOf(file));

    private string Row(string start) => Read(Data).Split('\n').Single(line => line.StartsWith(start, StringComparison.Ordinal));

    private void Edit(string file, string old, string now)
    {
        Assert.Contains(old, Read(file));
        shell.Folder.Write(file, Read(file).Replace(old, now));
    }

    private string Differs(params string[] options)
    {
        var exit = shell.Run(["verify", Spec, .. options]);
        Assert.Equal(1, exit.Code);
        Assert.Contains("PUPL4112", exit.Error);
        return exit.Output;
    }
}
