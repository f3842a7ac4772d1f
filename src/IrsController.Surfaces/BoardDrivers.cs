using IrsController.Surfaces.Gpio;
using IrsController.Surfaces.OpenRis;
using IrsController.Surfaces.OpenSourceRis;
using IrsController.Surfaces.Script;
using IrsController.Surfaces.Serial;
using IrsController.Surfaces.ShiftRegister;
using IrsController.Surfaces.Simulated;

namespace IrsController.Surfaces;

public enum SurfaceDriver
{
    Simulated,
    OpenSourceRis,
    Serial,
    ShiftRegister,
    OpenRis,
    Script,
}

public static class BoardDrivers
{
    /// <param name="section">The settings section, such as Surface:Tiles:left, for errors.</param>
    /// <param name="folder">Where the settings file is, and so where a script runs.</param>
    public static BoardPlan Plan(BoardSettings settings, string section, IPinHardware pins, string folder = ".") =>
        settings.Driver switch
        {
            SurfaceDriver.Simulated => SimulatedBoard.Plan(settings),
            SurfaceDriver.OpenSourceRis => OpenSourceRisBoard.Plan(settings, section),
            SurfaceDriver.Serial => SerialBoard.Plan(settings, section),
            SurfaceDriver.ShiftRegister => ShiftRegisterDriver.Plan(settings, section, pins),
            SurfaceDriver.OpenRis => OpenRisDriver.Plan(settings, section, pins),
            SurfaceDriver.Script => ScriptBoard.Plan(settings, section, folder),
            _ => throw new ArgumentOutOfRangeException(nameof(settings)),
        };

    /// <summary>The keys and sections that a driver reads, of those that not every driver reads.</summary>
    public static string[] Keys(SurfaceDriver driver) =>
        driver switch
        {
            SurfaceDriver.Simulated => [],
            SurfaceDriver.OpenSourceRis => ["Port", "BaudRate", "TimeoutMs", "ReadBack"],
            SurfaceDriver.Serial => ["Port", "BaudRate", "TimeoutMs"],
            SurfaceDriver.ShiftRegister => ["Gpio", "ShiftRegister"],
            SurfaceDriver.OpenRis => ["Gpio", "OpenRis"],
            SurfaceDriver.Script => ["Command", "Arguments", "TimeoutMs", "StartTimeoutMs"],
            _ => throw new ArgumentOutOfRangeException(nameof(driver)),
        };
}
