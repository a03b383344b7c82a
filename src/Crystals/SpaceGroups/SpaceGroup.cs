using EwaldScf.Numerics;

namespace EwaldScf.Crystals;

internal enum CrystalSystem
{
    Triclinic,
    Monoclinic,
    Orthorhombic,
    Tetragonal,
    Trigonal,
    Hexagonal,
    Cubic,
}

/// <summary>One of the 230 space groups in one of its settings in the International Tables.</summary>
/// <param name="Setting">Empty, an origin (1, 2), the axes (H, R), a unique axis and cell choice (b1), or an order of the axes (cab, 2cab).</param>
/// <param name="Symbols">The spellings of its Hermann–Mauguin symbol without spaces: the short one, then the full one if that differs, then older ones.</param>
/// <param name="Rule">The centring letter and the generators, with spaces between.</param>
internal sealed record SpaceGroup(int Number, string Setting, string[] Symbols, string HallSymbol, string Rule)
{
    public string Symbol => Symbols[0];

    public char Centring => Rule[0];

    /// <summary>1 or 2 if the Tables give the group two origins.</summary>
    public int? Origin => Setting is ['1' or '2', ..] ? Setting[0] - '0' : null;

    /// <summary>The axis of a monoclinic group.</summary>
    public int UniqueAxis => Setting.TrimStart('-')[0] - 'a';

    public CrystalSystem System => Number switch
    {
        <= 2 => CrystalSystem.Triclinic,
        <= 15 => CrystalSystem.Monoclinic,
        <= 74 => CrystalSystem.Orthorhombic,
        <= 142 => CrystalSystem.Tetragonal,
        <= 167 => CrystalSystem.Trigonal,
        <= 194 => CrystalSystem.Hexagonal,
        _ => CrystalSystem.Cubic,
    };

    /// <summary>One operation for each rotation, the identity first.</summary>
    public List<FractionalOperation> Cosets =>
        field ??= FractionalOperation.Generate([.. Rule.Split(' ').Skip(1).Select(text => OperationText.Parse(text)!.Value)])!;

    /// <summary>A text that <see cref="SpaceGroupTable.Find"/> takes back to this setting alone.</summary>
    public string Name => System == CrystalSystem.Monoclinic ? Symbols[^1]
        : Number is 67 or 68 ? $"{Symbols[2]}{(Origin is null ? "" : $":{Origin}")}" // Only the older symbols tell their settings apart.
        : Origin is not null || Setting is "H" or "R" ? $"{Symbol}:{Setting[0]}" : Symbol;

    /// <summary>Every operation in the cell, the centring translations included.</summary>
    public List<FractionalOperation> Operations()
    {
        Vector3D[] centres = Centring switch
        {
            'A' => [new(0, 0.5, 0.5)],
            'B' => [new(0.5, 0, 0.5)],
            'C' => [new(0.5, 0.5, 0)],
            'I' => [new(0.5, 0.5, 0.5)],
            'F' => [new(0, 0.5, 0.5), new(0.5, 0, 0.5), new(0.5, 0.5, 0)],
            'R' => [new Vector3D(2, 1, 1) / 3, new Vector3D(1, 2, 2) / 3],
            _ => [],
        };
        return [.. Cosets, .. centres.SelectMany(centre => Cosets.Select(coset => (coset with { Translation = coset.Translation + centre }).Wrapped()))];
    }

    /// <summary>As in "Fd-3m (227)".</summary>
    public override string ToString() => $"{Symbol} ({Number})";
}
