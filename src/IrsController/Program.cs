using System.CommandLine;
using IrsController.Commands;

var root = new RootCommand("Controls an intelligent reflecting surface.")
{
};
return CommandRunner.Run(root, args);
