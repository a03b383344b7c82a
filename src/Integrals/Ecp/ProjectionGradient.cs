using System.Numerics.Tensors;
using EwaldScf.Crystals;
using EwaldScf.Numerics;

namespace EwaldScf.Integrals;

/// <summary>
/// The gradient of T · P by a shell's position R, for fixed weights T. Along R it comes from the curves' slopes. Across R the
/// projections only turn, δP = J^l P + P J^λᵀ with J the generators of rotation, which gives the torque R × gradient.
/// </summary>
internal sealed class ProjectionGradient(EcpProjections projections, EcpRadialGrid grid)
{
    private readonly Generator[][] _generators =
        [.. Enumerable.Range(0, Math.Max(Shell.MaximumAngularMomentum, grid.Channels[^1].AngularMomentum) + 1).Select(GeneratorsOf)];

    public Vector3D Of(ProjectedShell shell, ReadOnlySpan<double> weights)
    {
        Vector3D offset = projections.Images[shell.Image].Offset, torque = Vector3D.Zero;
        if (offset.LengthSquared == 0)
        {
            return Vector3D.Zero;
        }

        int width = grid.ColumnCount, size = 2 * shell.AngularMomentum + 1;
        ReadOnlySpan<double> rows = projections.Rows.AsSpan(shell.FirstRow * width);
        foreach ((int row, int column, Vector3D element) in _generators[shell.AngularMomentum])
        {
            torque += TensorPrimitives.Dot(weights.Slice(row * width, width), rows.Slice(column * width, width)) * element;
        }

        foreach (EcpChannel channel in grid.Channels)
        {
            foreach ((int row, int column, Vector3D element) in _generators[channel.AngularMomentum])
            {
                for (int start = channel.FirstColumn; start < size * width; start += width)
                {
                    torque += TensorPrimitives.Dot(weights.Slice(start + row * channel.Length, channel.Length), rows.Slice(start + column * channel.Length, channel.Length)) * element;
                }
            }
        }

        Span<double> slopes = size * width <= 16384 ? stackalloc double[size * width] : new double[size * width];
        projections.AddRotated(shell, shell.Projection.Slopes, slopes);
        return TensorPrimitives.Dot(weights[..slopes.Length], slopes) / offset.Length * offset + torque.Cross(offset) / offset.LengthSquared;
    }

    // D(θ) is a trigonometric polynomial of degree l, so its slope at zero follows exactly from 2l equally spaced angles.
    private static Generator[] GeneratorsOf(int l)
    {
        int size = 2 * l + 1;
        var elements = new Vector3D[size * size];
        for (int axis = 0; axis < 3; axis++)
        {
            Vector3D unit = Vector3D.Unit(axis);
            Matrix3 along = Matrix3.Outer(unit, unit), cross = Matrix3.From((i, j) => unit.Cross(Vector3D.Unit(j))[i]);
            for (int k = 1; k < size; k++)
            {
                double angle = 2 * Math.PI * k / size, weight = (k % 2 == 1 ? 0.5 : -0.5) / Math.Sin(angle / 2);
                double[] rotation = SolidHarmonics.Rotation(l, along + Math.Cos(angle) * (Matrix3.Identity - along) + Math.Sin(angle) * cross);
                for (int index = 0; index < elements.Length; index++)
                {
                    elements[index] += weight * rotation[index] * unit;
                }
            }
        }

        return [.. elements.Select((element, index) => new Generator(index / size, index % size, element)).Where(each => each.Element.Length > 1e-6)];
    }

    /// <summary>One element of the generators about x, y and z.</summary>
    private readonly record struct Generator(int Row, int Column, Vector3D Element);
}
