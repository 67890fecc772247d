import { Project, ts } from 'ts-morph'
import { RoutebookError } from '../../errors'

/** Indents and spaces the code that a plugin has made. */
export function formatTypeScript(code: string): string {
  const project = new Project({ useInMemoryFileSystem: true, skipLoadingLibFiles: true })
  const file = project.createSourceFile('plugin.ts', code.trim())
  const [fault] = project.getProgram().getSyntacticDiagnostics(file)
  if (fault) {
    const problem = ts.flattenDiagnosticMessageText(fault.compilerObject.messageText, ' ')
    throw new RoutebookError(
      'ROUTEBOOK_BAD_OPTION',
      `A plugin gave formatTypeScript code that does not parse, at line ${fault.getLineNumber()}: ${problem}`,
    )
  }
  file.formatText({ indentSize: 2, semicolons: ts.SemicolonPreference.Insert })
  return file.getFullText()
}
