using EwaldScf.Crystals;

namespace EwaldScf.Formats;

/// <summary>Shells and ECPs written out in the input.</summary>
internal static class InlineBasisReader
{
    public static List<Shell> ReadShells(InputNode list, int element)
    {
        var shells = new List<Shell>();
        foreach (InputNode shell in list.AsList())
        {
            shell.AsMap("l", "exponents", "coefficients");
            InputNode kind = shell.Require("l", "s"), coefficients = shell.Require("coefficients", "[1.0]");
            double[] exponents = Numbers(shell.Require("exponents", "[0.5]"));
            int l = NumberText.TryParseInteger(kind.Text, out int number) ? number : kind.AsChoice("s", "p", "d", "f", "g", "sp");
            if (kind.Text!.Equals("sp", StringComparison.OrdinalIgnoreCase))
            {
                IReadOnlyList<InputNode> columns = coefficients.Items is [{ Items: not null } s, { Items: not null } p]
                    ? [s, p]
                    : throw coefficients.Mismatch("two lists for an sp shell", "Write [[s coefficients], [p coefficients]].");
                shells.AddRange(columns.Select((column, each) => ShellRules.Create(each, exponents, Numbers(column), shell.Error)));
            }
            else
            {
                shells.Add(ShellRules.Create(l, exponents, Numbers(coefficients), shell.Error));
            }
        }

        return ShellRules.Checked(element, shells, list.Error);
    }

    public static Ecp ReadEcp(InputNode node, int element)
    {
        node.AsMap("core", "local", "s", "p", "d", "f", "g");
        IReadOnlyList<EcpTerm> Terms(string channel) => [.. (node[channel]?.AsList() ?? []).Select(ReadTerm)];
        return ShellRules.CreateEcp(
            element, node.Require("core", "10").AsInteger(0, Elements.Count), Terms("local"), [Terms("s"), Terms("p"), Terms("d"), Terms("f"), Terms("g")], node.Error);
    }

    private static EcpTerm ReadTerm(InputNode row) =>
        row.Items is [{ } power, { } exponent, { } coefficient]
            ? ShellRules.Term(power.AsInteger(-100, 100), exponent.AsNumber(), coefficient.AsNumber(), row.Error)
            : throw row.Mismatch("a list of 3", "An ECP term is [power, exponent, coefficient], with decimal points.");

    private static double[] Numbers(InputNode node) => [.. (node.Text is null ? node.AsList() : [node]).Select(item => item.AsNumber())];
}
