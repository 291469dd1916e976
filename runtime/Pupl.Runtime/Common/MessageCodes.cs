using System.ComponentModel;
using System.Globalization;
using System.Reflection;
using Pupl.Data;
using Pupl.Estimation;
using Pupl.Language.Diagnostics;

namespace Pupl.Runtime;

/// <summary>Every code that a message can have, with its meaning.</summary>
internal static class MessageCodes
{
    private static readonly Lazy<SortedDictionary<string, string>> Meanings = new(Collect);

    public static IReadOnlyDictionary<string, string> All => Meanings.Value;

    private static SortedDictionary<string, string> Collect()
    {
        var meanings = new SortedDictionary<string, string>(StringComparer.Ordinal);
        Type[] ofEachProject = [typeof(Diagnostic), typeof(DataCode), typeof(Notice), typeof(MessageCodes)];
        var members = ofEachProject.SelectMany(type => type.Assembly.GetTypes())
            .Where(type => type.IsEnum && type.Name.EndsWith("Code", StringComparison.Ordinal))
            .SelectMany(type => type.GetFields(BindingFlags.Public | BindingFlags.Static));
        foreach (var member in members)
        {
            if (member.GetCustomAttribute<DescriptionAttribute>() is { } meaning)
            {
                int number = Convert.ToInt32(member.GetRawConstantValue(), CultureInfo.InvariantCulture);
                meanings[Diagnostic.CodeText(number)] = meaning.Description;
            }
        }

        return meanings;
    }
}
