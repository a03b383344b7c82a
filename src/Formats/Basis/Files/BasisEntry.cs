using EwaldScf.Crystals;

namespace EwaldScf.Formats;

/// <summary>
/// What a file holds for one element under one name: shells, or an ECP. It is checked only when it is used, so that
/// an h shell on an element that the crystal lacks does no harm.
/// </summary>
internal abstract class BasisEntry(TextFile file, int? line, int element, string[] names)
{
    public int? Line { get; } = line;

    public int Element { get; } = element;

    public string[] Names { get; } = names;

    protected ShellRules.Fault FaultAt(int? at) => (cause, remedy) => file.Error(at, cause, remedy);
}

internal sealed class ShellsEntry(TextFile file, int? line, int element, params string[] names) : BasisEntry(file, line, element, names)
{
    private readonly List<(int? Line, int[] Momenta, List<double[]> Rows, double Scale)> _blocks = [];

    /// <summary>Whether the file means its d and higher shells to be Cartesian.</summary>
    public bool IsCartesian { get; set; }

    /// <param name="momenta">The l of each column of coefficients.</param>
    /// <param name="rows">An exponent, then the coefficients.</param>
    /// <param name="scale">Its square multiplies the exponents.</param>
    public void Add(int? at, int[] momenta, List<double[]> rows, double scale = 1) => _blocks.Add((at, momenta, rows, scale));

    public List<Shell> Build() => ShellRules.Checked(
        Element,
        [
            .. _blocks.SelectMany(block => block.Momenta.Select((l, column) => ShellRules.Create(
                l, [.. block.Rows.Select(row => row[0] * block.Scale * block.Scale)], [.. block.Rows.Select(row => row[1 + column])], FaultAt(block.Line)))),
        ],
        FaultAt(Line));
}

/// <param name="powerOffset">What the format adds to the true power of r.</param>
internal sealed class EcpEntry(TextFile file, int? line, int element, int core, int powerOffset, params string[] names) : BasisEntry(file, line, element, names)
{
    public const int Local = -1;

    private readonly List<(int? Line, int Channel, int Power, double Exponent, double Coefficient)> _terms = [];

    /// <param name="power">As the file has it.</param>
    public void Add(int? at, int channel, int power, double exponent, double coefficient) => _terms.Add((at, channel, power, exponent, coefficient));

    public Ecp Build()
    {
        // Most terms of a real ECP are plain Gaussians. Files do circulate with the other format's convention for the power.
        int[] powers = [.. _terms.Where(term => term.Coefficient != 0).Select(term => term.Power)];
        if (powers.Length >= 4 && 2 * powers.Count(power => power == 2 - powerOffset) > powers.Length)
        {
            throw FaultAt(Line)(
                $"Most terms of the ECP of {Elements.Symbol(Element)} have the power {2 - powerOffset}, which in this format means r^{2 - 2 * powerOffset}.",
                powerOffset == 2 ? "The file seems to hold the true powers: add 2 to each, or name a built-in basis." : "The file seems to hold the powers plus 2: take 2 off each.");
        }

        IReadOnlyList<EcpTerm> Terms(int channel) =>
            [.. _terms.Where(term => term.Channel == channel).Select(term => ShellRules.Term(term.Power - powerOffset, term.Exponent, term.Coefficient, FaultAt(term.Line)))];
        return ShellRules.CreateEcp(Element, core, Terms(Local), [.. Enumerable.Range(0, ShellRules.Letters.Length).Select(Terms)], FaultAt(Line));
    }
}
