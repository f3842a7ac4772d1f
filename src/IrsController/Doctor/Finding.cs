namespace IrsController.Doctor;

/// <summary>One line of the doctor's report.</summary>
internal sealed record Finding(Verdict Verdict, string Subject, string Detail, string? Remedy = null);

internal enum Verdict
{
    Ok,
    Warning,
    Fault,
}
