using EwaldScf.Numerics;

namespace EwaldScf.Crystals;

/// <summary>
/// The labelled points and the path of one shape of Brillouin zone, in the convention of Setyawan and Curtarolo
/// (Comput. Mater. Sci. 49, 299) as tabulated in ASE. Only the points on a path are listed. G is Γ.
/// </summary>
/// <param name="Path">Labels with '-' between; '|' is a jump.</param>
/// <param name="Points">Fractional, on the reciprocal of the convention's primitive cell.</param>
internal sealed record ZoneTable(string Name, string Path, params (string Label, double X, double Y, double Z)[] Points)
{
    private const double H = 0.5;

    public static ZoneTable Cubic(char centring) => centring switch
    {
        'F' => new("FCC", "G-X-W-K-G-L-U-W-L-K|U-X", ("K", 0.375, 0.375, 0.75), ("L", H, H, H), ("U", 0.625, 0.25, 0.625), ("W", H, 0.25, 0.75), ("X", H, 0, H)),
        'I' => new("BCC", "G-H-N-G-P-H|P-N", ("H", H, -H, H), ("P", 0.25, 0.25, 0.25), ("N", 0, 0, H)),
        _ => new("CUB", "G-X-M-G-R-X|M-R", ("M", H, H, 0), ("R", H, H, H), ("X", 0, H, 0)),
    };

    public static ZoneTable Hexagonal() =>
        new("HEX", "G-M-K-G-A-L-H-A|L-M|K-H", ("A", 0, 0, H), ("H", 1.0 / 3, 1.0 / 3, H), ("K", 1.0 / 3, 1.0 / 3, 0), ("L", H, 0, H), ("M", H, 0, 0));

    /// <param name="cosine">Of the angle between the primitive vectors.</param>
    public static ZoneTable Rhombohedral(double cosine)
    {
        double eta = cosine > -1e-9 ? (1 + 4 * cosine) / (2 + 4 * cosine) : (1 + cosine) / (2 - 2 * cosine), nu = 0.75 - eta / 2;
        return cosine > -1e-9
            ? new("RHL1", "G-L-B1|B-Z-G-X|Q-F-P1-Z|L-P",
                ("B", eta, H, 1 - eta), ("B1", H, 1 - eta, eta - 1), ("F", H, H, 0), ("L", H, 0, 0), ("P", eta, nu, nu), ("P1", 1 - nu, 1 - nu, 1 - eta),
                ("Q", 1 - nu, nu, 0), ("X", nu, 0, -nu), ("Z", H, H, H))
            : new("RHL2", "G-P-Z-Q-G-F-P1-Q1-L-Z",
                ("F", H, -H, 0), ("L", H, 0, 0), ("P", 1 - nu, -nu, 1 - nu), ("P1", nu, nu - 1, nu - 1), ("Q", eta, eta, eta), ("Q1", 1 - eta, -eta, -eta), ("Z", H, -H, H));
    }

    /// <param name="ratio">c²/a² of the conventional cell.</param>
    public static ZoneTable Tetragonal(char centring, double ratio)
    {
        double eta = (1 + Math.Min(ratio, 1 / ratio)) / 4, zeta = H / ratio;
        return centring == 'P' ? new("TET", "G-X-M-G-Z-R-A-Z|X-R|M-A", ("A", H, H, H), ("M", H, H, 0), ("R", 0, H, H), ("X", 0, H, 0), ("Z", 0, 0, H))
            : ratio < 1 - 1e-9 ? new("BCT1", "G-X-M-G-Z-P-N-Z1-M|X-P",
                ("M", -H, H, H), ("N", 0, H, 0), ("P", 0.25, 0.25, 0.25), ("X", 0, 0, H), ("Z", eta, eta, -eta), ("Z1", -eta, 1 - eta, eta))
            : new("BCT2", "G-X-Y-Sigma-G-Z-Sigma1-N-P-Y1-Z|X-P",
                ("N", 0, H, 0), ("P", 0.25, 0.25, 0.25), ("Sigma", -eta, eta, eta), ("Sigma1", eta, 1 - eta, -eta), ("X", 0, 0, H), ("Y", -zeta, zeta, H),
                ("Y1", H, H, -zeta), ("Z", H, H, -H));
    }

    /// <param name="cell">Conventional, with a &lt; b, and b &lt; c unless it is C-centred.</param>
    public static ZoneTable Orthorhombic(char centring, Matrix3 cell)
    {
        double a2 = cell.Row0.LengthSquared, b2 = cell.Row1.LengthSquared, c2 = cell.Row2.LengthSquared;
        if (centring == 'F')
        {
            return FaceCentredOrthorhombic(a2, b2, c2);
        }

        double zeta = (1 + a2 / (centring == 'I' ? c2 : b2)) / 4, eta = (1 + b2 / c2) / 4, delta = (b2 - a2) / (4 * c2), mu = (a2 + b2) / (4 * c2);
        return centring switch
        {
            'I' => new("ORCI", "G-X-L-T-W-R-X1-Z-G-Y-S-W|L1-Y|Y1-Z",
                ("L", -mu, mu, H - delta), ("L1", mu, -mu, H + delta), ("R", 0, H, 0), ("S", H, 0, 0), ("T", 0, 0, H), ("W", 0.25, 0.25, 0.25),
                ("X", -zeta, zeta, zeta), ("X1", zeta, 1 - zeta, -zeta), ("Y", eta, -eta, eta), ("Y1", 1 - eta, eta, -eta), ("Z", H, H, -H)),
            'C' => new("ORCC", "G-X-S-R-A-Z-G-Y-X1-A1-T-Y|Z-T",
                ("A", zeta, zeta, H), ("A1", -zeta, 1 - zeta, H), ("R", 0, H, H), ("S", 0, H, 0), ("T", -H, H, H), ("X", zeta, zeta, 0), ("X1", -zeta, 1 - zeta, 0),
                ("Y", -H, H, 0), ("Z", 0, 0, H)),
            _ => new("ORC", "G-X-S-Y-G-Z-U-R-T-Z|Y-T|U-X|S-R", ("R", H, H, H), ("S", H, H, 0), ("T", 0, H, H), ("U", H, 0, H), ("X", H, 0, 0), ("Y", 0, H, 0), ("Z", 0, 0, H)),
        };
    }

    /// <param name="cell">Conventional, with a the unique axis and an acute angle between b and c.</param>
    public static ZoneTable Monoclinic(char centring, Matrix3 cell)
    {
        double a2 = cell.Row0.LengthSquared, b2 = cell.Row1.LengthSquared, c2 = cell.Row2.LengthSquared, bc = cell.Row1.Dot(cell.Row2);
        double sine2 = 1 - bc * bc / (b2 * c2);
        if (centring == 'C')
        {
            return a2 < b2 * sine2 * (1 + 1e-9) ? WideCentredMonoclinic(a2 / (b2 * sine2), sine2, bc / c2, bc / b2) : NarrowCentredMonoclinic(b2 / a2, sine2, bc / c2, bc / b2);
        }

        double eta = (1 - bc / c2) / (2 * sine2), nu = H - eta * bc / b2;
        return new("MCL", "G-Y-H-C-E-M1-A-X-H1|M-D-Z|Y-D",
            ("A", H, H, 0), ("C", 0, H, H), ("D", H, 0, H), ("E", H, H, H), ("H", 0, eta, 1 - nu), ("H1", 0, 1 - eta, nu), ("M", H, eta, 1 - nu), ("M1", H, 1 - eta, nu),
            ("X", 0, H, 0), ("Y", 0, 0, H), ("Z", H, 0, 0));
    }

    /// <param name="isAcute">Whether the reciprocal cell's angles are acute.</param>
    /// <param name="isRight">Whether the third of them is a right angle.</param>
    public static ZoneTable Triclinic(bool isAcute, bool isRight) => new(
        $"TRI{(isRight ? 2 : 1)}{(isAcute ? 'b' : 'a')}",
        "X-G-Y|L-G-Z|N-G-M|R-G",
        isAcute ? [("L", H, -H, 0), ("M", 0, 0, H), ("N", -H, -H, H), ("R", 0, -H, H), ("X", 0, -H, 0), ("Y", H, 0, 0), ("Z", -H, 0, H)]
            : [("L", H, H, 0), ("M", 0, H, H), ("N", H, 0, H), ("R", H, H, H), ("X", H, 0, 0), ("Y", 0, H, 0), ("Z", 0, 0, H)]);

    private static ZoneTable FaceCentredOrthorhombic(double a2, double b2, double c2)
    {
        double excess = 1 - a2 / b2 - a2 / c2, zeta = (1 + a2 / b2 - a2 / c2) / 4, eta = (1 + a2 / b2 + a2 / c2) / 4;
        double phi = (1 + c2 / b2 - c2 / a2) / 4, delta = (1 + b2 / a2 - b2 / c2) / 4;
        return excess > -1e-9
            ? new(excess > 1e-9 ? "ORCF1" : "ORCF3", excess > 1e-9 ? "G-Y-T-Z-G-X-A1-Y|T-X1|X-A-Z|L-G" : "G-Y-T-Z-G-X-A1-Y|X-A-Z|L-G",
                ("A", H, H + zeta, zeta), ("A1", H, H - zeta, 1 - zeta), ("L", H, H, H), ("T", 1, H, H), ("X", 0, eta, eta), ("X1", 1, 1 - eta, 1 - eta), ("Y", H, 0, H), ("Z", H, H, 0))
            : new("ORCF2", "G-Y-C-D-X-G-Z-D1-H-C|C1-Z|X-H1|H-Y|L-G",
                ("C", H, H - zeta, 1 - zeta), ("C1", H, H + zeta, zeta), ("D", H - delta, H, 1 - delta), ("D1", H + delta, H, delta), ("L", H, H, H),
                ("H", 1 - phi, H - phi, H), ("H1", phi, H + phi, H), ("X", 0, H, H), ("Y", H, 0, H), ("Z", H, H, 0));
    }

    // Here and below, bOnC is b·cos α / c and cOnB is c·cos α / b.
    private static ZoneTable WideCentredMonoclinic(double width, double sine2, double bOnC, double cOnB)
    {
        double zeta = (2 - bOnC) / (4 * sine2), eta = H + 2 * zeta * cOnB, psi = 0.75 - width / 4, phi = psi + (0.75 - psi) * bOnC;
        return new(width < 1 - 1e-9 ? "MCLC1" : "MCLC2", width < 1 - 1e-9 ? "G-Y-F-L-I|I1-Z-F1|Y-X1|X-G-N|M-G" : "G-Y-F-L-I|I1-Z-F1|N-G-M",
            ("N", H, 0, 0), ("F", 1 - zeta, 1 - zeta, 1 - eta), ("F1", zeta, zeta, eta), ("I", phi, 1 - phi, H), ("I1", 1 - phi, phi - 1, H), ("L", H, H, H), ("M", H, 0, H),
            ("X", 1 - psi, psi - 1, 0), ("X1", psi, 1 - psi, 0), ("Y", H, H, 0), ("Z", 0, 0, H));
    }

    // The ratio is b²/a².
    private static ZoneTable NarrowCentredMonoclinic(double ratio, double sine2, double bOnC, double cOnB)
    {
        double excess = bOnC + ratio * sine2 - 1, zeta = (ratio + (1 - bOnC) / sine2) / 4, eta = H + 2 * zeta * cOnB;
        if (excess < 1e-9)
        {
            double side = (1 + ratio) / 4, lift = ratio * cOnB / 2, phi = 1 + zeta - 2 * side, psi = eta - 2 * lift;
            return new(excess < -1e-9 ? "MCLC3" : "MCLC4", excess < -1e-9 ? "G-Y-F-H-Z-I-F1|H1-Y1-X-G-N|M-G" : "G-Y-F-H-Z-I|H1-Y1-X-G-N|M-G",
                ("F", 1 - phi, 1 - phi, 1 - psi), ("F1", phi, phi - 1, psi), ("H", zeta, zeta, eta), ("H1", 1 - zeta, -zeta, 1 - eta), ("I", H, -H, H), ("M", H, 0, H),
                ("N", H, 0, 0), ("X", H, -H, 0), ("Y", side, side, lift), ("Y1", 1 - side, -side, -lift), ("Z", 0, 0, H));
        }

        double mu = eta / 2 + ratio / 4 - ratio * cOnB / 2, nu = 2 * mu - zeta, omega = (4 * nu - 1 - ratio * sine2) / (2 * bOnC);
        double delta = zeta * cOnB + omega / 2 - 0.25, rho = 1 - zeta / ratio;
        return new("MCLC5", "G-Y-F-L-I|I1-Z-H-F1|H1-Y1-X-G-N|M-G",
            ("F", nu, nu, omega), ("F1", 1 - nu, 1 - nu, 1 - omega), ("H", zeta, zeta, eta), ("H1", 1 - zeta, -zeta, 1 - eta), ("I", rho, 1 - rho, H), ("I1", 1 - rho, rho - 1, H),
            ("L", H, H, H), ("M", H, 0, H), ("N", H, 0, 0), ("X", H, -H, 0), ("Y", mu, mu, delta), ("Y1", 1 - mu, -mu, -delta), ("Z", 0, 0, H));
    }
}
