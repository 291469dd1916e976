using Pupl.Language.Diagnostics;
using Pupl.Language.Expressions.Functions;
using Pupl.Language.Tables;

namespace Pupl.Language.Expressions.Evaluating;

/// <param name="Root">Unknown if the spec was checked without data.</param>
/// <param name="Name">That of the column it gives.</param>
internal sealed record TreeExpression(Node Root, string Name, ColumnType Type) : BoundExpression(Root.At.Text, Root.At.Span, Type)
{
    public override Evaluation Evaluate(IRows rows) =>
        Root.Kind == Kind.Unknown
            ? throw new InvalidOperationException("An expression that was checked without data cannot be evaluated.")
            : new Evaluator(rows).Evaluate(Root, Name);
}

/// <summary>Computes a tree a column at a time. A column of length one is a constant.</summary>
internal sealed class Evaluator(IRows rows)
{
    private static readonly double[] Unused = [0];

    private readonly TextPool texts = new();
    private readonly Dictionary<object, double[]> sharedValues = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<string, double[]> columnsRead = [];
    private readonly List<Site> sites = [];

    /// <summary>Describes a fault, given its detail and the row that it ended up in.</summary>
    private delegate Diagnostic Site(int detail, int row);

    public Evaluation Evaluate(Node root, string name)
    {
        var computed = Compute(root);
        var mask = Mask(computed);
        var values = new double[rows.Count];
        var faults = new List<RowFault>();
        List<int> leading = [], empty = [];
        for (var row = 0; row < values.Length; row++)
        {
            var value = computed[row & mask];
            values[row] = double.IsNaN(value) ? double.NaN : value;
            if (Absence.IsFault(value))
            {
                faults.Add(FaultAt(row, value));
            }
            else if (Absence.IsLeading(value))
            {
                leading.Add(row);
            }
            else if (root.Kind == Kind.Text && !double.IsNaN(value) && texts[value].Length == 0)
            {
                empty.Add(row);
            }
        }

        var column = new ComputedColumn(name, (ColumnType)root.Kind, values, texts);
        return new(column, faults) { LeadingRows = leading, EmptyRows = empty };
    }

    private RowFault FaultAt(int row, double fault) => new(row, () =>
    {
        // Describing computes the operands again, and callers may describe from several threads.
        lock (sites)
        {
            return sites[Absence.SiteOf(fault)](Absence.DetailOf(fault), row);
        }
    });

    private static int Mask(double[] column) => column.Length == 1 ? 0 : -1;

    private double[] Compute(Node node) => node switch
    {
        ConstantNode { Text: { } text } => [texts.Add(text)],
        ConstantNode constant => [double.IsNaN(constant.Value) ? Absence.Missing : constant.Value],
        ColumnNode column => columnsRead.GetValueOrDefault(column.Name) ?? (columnsRead[column.Name] = Read(column)),
        SharedNode shared => sharedValues.GetValueOrDefault(shared) ?? (sharedValues[shared] = Compute(shared.Operand)),
        ApplyNode apply => Apply(apply, Array.ConvertAll(apply.Operands, Compute)),
        LagNode { Periods: 0 } lag => Compute(lag.Operand),
        LagNode lag => Lag(Compute(lag.Operand), rows.Earlier(lag.Periods)),
        IsMissingNode test => Array.ConvertAll(Compute(test.Operand), x => Absence.IsFault(x) ? x : Operands.Of(double.IsNaN(x))),
        LogicNode logic => Logic(Compute(logic.Left), Compute(logic.Right), decisive: logic.IsAnd ? 0 : 1),
        ChoiceNode choice => Choose(choice),
        NoMatchNode none => NoMatch(none),
        _ => throw new InvalidOperationException($"{node.GetType().Name} cannot be evaluated."),
    };

    private double[] Read(ColumnNode node)
    {
        var source = rows.Column(node.Name);
        var values = new double[rows.Count];
        if (node.Kind == Kind.Text)
        {
            var labels = source.Column.Labels;
            var places = new int[labels.Distinct.Count];
            for (var label = 0; label < places.Length; label++)
            {
                places[label] = texts.Add(labels.Distinct[label]);
            }

            var codes = labels.Codes.Span;
            for (var row = 0; row < values.Length; row++)
            {
                values[row] = codes[row] < 0 ? Absence.Missing : places[codes[row]];
            }
        }
        else
        {
            var numbers = source.Column.Values.Span;
            for (var row = 0; row < values.Length; row++)
            {
                values[row] = double.IsNaN(numbers[row]) ? Absence.Missing : numbers[row];
            }
        }

        foreach (var row in source.LeadingRows)
        {
            values[row] = Absence.Leading;
        }

        var site = AddSite((index, _) => source.Faults[index].Describe());
        for (var index = 0; index < source.Faults.Count; index++)
        {
            values[source.Faults[index].Row] = Absence.Fault(site, index);
        }

        return values;
    }

    private double[] Apply(ApplyNode node, double[][] operands)
    {
        var (a, b, c) = (operands[0], operands.Length > 1 ? operands[1] : Unused, operands.Length > 2 ? operands[2] : Unused);
        var (maskA, maskB, maskC) = (Mask(a), Mask(b), Mask(c));
        var compute = node.Function.Compute!;
        var site = AddSite(node.Operands, (shown, where) => ExpressionErrors.NoValue(node, shown, where));
        var x = new Operands(texts);
        var values = new double[rows.Count];

        // Panels repeat a unit's name row after row, so the last answer is often the next.
        var last = double.NaN;
        for (var row = 0; row < values.Length; row++)
        {
            var (first, second, third) = (a[row & maskA], b[row & maskB], c[row & maskC]);
            if (double.IsNaN(first) || double.IsNaN(second) || double.IsNaN(third))
            {
                values[row] = Absence.Worse(Absence.Worse(first, second), third);
                continue;
            }

            if (double.IsNaN(last) || !Same(first, x.A) || !Same(second, x.B) || !Same(third, x.C))
            {
                (x.A, x.B, x.C) = (first, second, third);
                last = compute(x);
            }

            values[row] = double.IsFinite(last) ? last : Absence.Fault(site, row);
        }

        return values;
    }

    private static bool Same(double left, double right) =>
        BitConverter.DoubleToInt64Bits(left) == BitConverter.DoubleToInt64Bits(right);

    private double[] Lag(double[] operand, int[] earlier)
    {
        var mask = Mask(operand);
        var values = new double[rows.Count];
        for (var row = 0; row < values.Length; row++)
        {
            values[row] = earlier[row] switch
            {
                EarlierRow.BeforeStart => Absence.Leading,
                EarlierRow.Gap => Absence.Missing,
                var source => operand[source & mask],
            };
        }

        return values;
    }

    /// <summary>
    /// Kleene's logic, read from the left: a fault on the right counts only where the left side lets it be reached.
    /// </summary>
    /// <param name="decisive">The value of one side that settles the whole: 0 for and, 1 for or.</param>
    private double[] Logic(double[] left, double[] right, double decisive)
    {
        var (leftMask, rightMask) = (Mask(left), Mask(right));
        var values = new double[rows.Count];
        for (var row = 0; row < values.Length; row++)
        {
            var (first, second) = (left[row & leftMask], right[row & rightMask]);
            values[row] =
                !double.IsNaN(first) ? (first == decisive ? first : second)
                : Absence.IsFault(first) || Absence.IsFault(second) ? first
                : second == decisive ? second
                : Absence.Worse(first, second);
        }

        return values;
    }

    private double[] Choose(ChoiceNode node)
    {
        // The last branch goes first, so that a long chain of choices holds three columns and not two for each link.
        var (otherwise, then, condition) = (Compute(node.Else), Compute(node.Then), Compute(node.Condition));
        var (otherwiseMask, thenMask, conditionMask) = (Mask(otherwise), Mask(then), Mask(condition));
        var values = new double[rows.Count];
        for (var row = 0; row < values.Length; row++)
        {
            var holds = condition[row & conditionMask];
            values[row] = double.IsNaN(holds) ? holds : holds != 0 ? then[row & thenMask] : otherwise[row & otherwiseMask];
        }

        return values;
    }

    private double[] NoMatch(NoMatchNode node)
    {
        var site = AddSite([node.Subject], (shown, where) => ExpressionErrors.NoArmMatches(node, shown[0], where));
        var values = new double[rows.Count];
        for (var row = 0; row < values.Length; row++)
        {
            values[row] = Absence.Fault(site, row);
        }

        return values;
    }

    /// <summary>
    /// A site whose detail is the row that failed. Its operands are computed again only if a fault is described.
    /// </summary>
    private int AddSite(Node[] operands, Func<string[], string, Diagnostic> describe)
    {
        double[][]? columns = null;
        return AddSite((origin, row) =>
        {
            columns ??= Array.ConvertAll(operands, Compute);
            var shown = new string[operands.Length];
            for (var i = 0; i < shown.Length; i++)
            {
                shown[i] = ComputedColumn.Show(operands[i].Kind, columns[i][origin & Mask(columns[i])], texts);
            }

            var fault = describe(shown, rows.Describe(origin));
            return origin == row
                ? fault
                : fault with { Message = $"{fault.Message} A lag carries this to {rows.Describe(row)}." };
        });
    }

    private int AddSite(Site site)
    {
        sites.Add(site);
        return sites.Count - 1;
    }
}
